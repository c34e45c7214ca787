/* Puts the page together. */
import { address, askJson, explain } from './api';
import { ChromatogramPane, wholeTime } from './chromatogram';
import { connectComparing } from './compare-controls';
import { connectControls } from './controls';
import { connectFitting } from './fit-controls';
import { onFrame, track } from './frame';
import { ImagePane } from './image';
import { ImageSource } from './image-source';
import { Library } from './library';
import { MapPane } from './map';
import { ChargeMarks, MassPane } from './masses';
import { MeanPane, WindowMark } from './mean';
import type { FileEntry, Session } from './model';
import { moleculeSheets } from './molecule-sheets';
import { MoleculeSource } from './molecule-source';
import { Panel } from './panel';
import { showProblem } from './problems';
import { ProfilePane } from './profile';
import { sheets } from './sheets';
import { SpectrumPane } from './spectrum';
import { SpectrumSource } from './spectrum-source';
import { studySheets } from './study-sheets';
import { StudySource } from './study-source';
import { TracePane } from './traces';
import { readAddress } from './view';

async function start(): Promise<void> {
    const [files, thresholds, settings] = await Promise.all([
        askJson<FileEntry[]>(address('files')),
        askJson<Session['thresholds']>(address('thresholds')),
        askJson<Omit<Session, 'thresholds'>>(address('session')),
    ]);
    const session = { ...settings, thresholds };
    showProblem('inputs', session.problems.trim());
    const library = new Library(files);
    const data = library.current;
    const source = new SpectrumSource(library, session);
    const controls = [connectControls(library), connectFitting(session), connectComparing(library)];
    const molecules = new MoleculeSource(library, source);
    const image = new ImageSource(library);
    const study = new StudySource(library);
    const panes = [
        new ChromatogramPane(library),
        new MapPane(data, () => wholeTime(library)),
        new MassPane(molecules),
        new MeanPane(image),
        new ImagePane(image),
        new SpectrumPane(library, source, [new ChargeMarks(molecules), new WindowMark(image)]),
        new ProfilePane(study),
        new TracePane(study),
    ];
    const panel = new Panel(() => data().stem);
    onFrame(() => {
        panel.layOut();
        for (const update of controls) update();
        for (const pane of panes) pane.update();
        panel.show([...sheets(data(), source), ...moleculeSheets(molecules), ...studySheets(study)]);
    });
}

window.addEventListener('popstate', readAddress);
window.addEventListener('error', ({ error }) => {
    if (error) showProblem('page', `The page has failed: ${explain(error)}`);
});
readAddress();
track(start().catch((failure: unknown) => showProblem('inputs', explain(failure))));
