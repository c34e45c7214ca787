/* Numbers and names as people read them. */
import type { Fragment, Match, Scan } from './model';

export function amount(value: number): string {
    const size = Math.abs(value);
    return size && (size >= 1e5 || size < 0.01)
        ? value.toExponential(2).replace('e+', 'e')
        : value.toFixed(size >= 100 ? 0 : size >= 1 ? 1 : 3);
}

export function counted(count: number, one: string, many = `${one}s`): string {
    return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}

export function baseName(path: string): string {
    return path.replace(/^.*\/(?=.)/, '');
}

export function chargeName(charge: number): string {
    return charge ? `${Math.abs(charge)}${charge < 0 ? '−' : '+'}` : '';
}

export function superscript(value: number): string {
    return String(value).replace(/./g, (digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)] ?? '⁻');
}

export function fragmentName({ series, number, charge, loss, gain }: Fragment): string {
    return `${series}${number}${loss && `−${loss}`}${gain ? `+${gain}` : ''}${Math.abs(charge) > 1 ? superscript(Math.abs(charge)) + (charge < 0 ? '⁻' : '⁺') : ''}`;
}

export function describeScan(scan: Scan): string {
    return [
        `Spectrum ${scan.index}`,
        scan.level ? `MS${scan.level}` : 'no mass spectrum',
        scan.rt === null ? '' : `${scan.rt.toFixed(1)} s`,
        scan.precursor === null
            ? ''
            : `precursor ${scan.precursor.toFixed(4)} ${chargeName(scan.charge)}`.trim(),
        scan.title || (scan.id === `index=${scan.index}` ? '' : scan.id),
    ]
        .filter(Boolean)
        .join(' · ');
}

export function describeMatch({ peptide, decoy, q }: Match): string {
    return peptide + (decoy ? ' (decoy)' : q === null ? '' : ` (q ${q.toFixed(3)})`);
}
