/* Numbers and names as people read them. */
import type { Fragment, Scan } from './model';

const SHORT_MODIFICATIONS = new Map(
    Object.entries({
        Carbamidomethyl: 'cam',
        Oxidation: 'ox',
        Phospho: 'ph',
        Acetyl: 'ac',
        Deamidated: 'deam',
        Methyl: 'me',
        Dimethyl: 'me2',
        Trimethyl: 'me3',
        'Gln->pyro-Glu': 'pyro',
        'Glu->pyro-Glu': 'pyro',
    }),
);

const COLLATOR = new Intl.Collator('en', { numeric: true });

/** Numbers within texts count as numbers: A2 comes before A10. */
export function naturally(a: string, b: string): number {
    return COLLATOR.compare(a, b);
}

/** C[Carbamidomethyl] becomes C[cam], K[TMT6plex] K[TMT], and M[+15.9949] M[+16]. */
export function shortPeptide(peptide: string): string {
    const short = (name: string): string =>
        /^[-+][\d.]+$/.test(name)
            ? name.charAt(0) + Math.abs(Number(name)).toFixed(0)
            : (SHORT_MODIFICATIONS.get(name) ?? name.replace(/\d+plex$|^Label:/, ''));
    return peptide.replace(/\[([^[\]]*)\]/g, (_, name: string) => `[${short(name)}]`);
}

/** Small ones keep a digit that is not 0. */
export function qValue(q: number): string {
    return q > 0 && q < 0.00095 ? q.toExponential(0) : q.toFixed(3);
}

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

export function describeScan(scan: Scan, withId = true): string {
    return [
        `Spectrum ${scan.index}`,
        scan.level ? `MS${scan.level}` : 'no mass spectrum',
        scan.kind.sign < 0 && 'negative',
        scan.kind.faims !== null && `FAIMS ${scan.kind.faims} V`,
        scan.pixel ? `x ${scan.pixel[0]}, y ${scan.pixel[1]}` : '',
        scan.rt === null ? '' : `${scan.rt.toFixed(1)} s`,
        scan.precursor === null
            ? ''
            : `precursor ${scan.precursor.toFixed(4)} ${chargeName(scan.charge)}`.trim(),
        scan.title || (!withId || scan.id === `index=${scan.index}` ? '' : scan.id),
    ]
        .filter(Boolean)
        .join(' · ');
}
