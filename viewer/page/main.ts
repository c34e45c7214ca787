/* Puts the page together. */
import { address, askJson, explain } from './api';
import { ChromatogramPane } from './chromatogram';
import { connectControls, updateControls } from './controls';
import { Dataset } from './dataset';
import { addHtml, part } from './dom';
import { save } from './export';
import { onFrame, track, watcher } from './frame';
import { MapPane } from './map';
import type { FileEntry, Thresholds } from './model';
import { sheets } from './sheets';
import { SpectrumPane } from './spectrum';
import { Table, type Sheet } from './table';
import { change, readAddress, view } from './view';

function drawTabs(offered: Sheet[], shown: Sheet): void {
    part('tabs').replaceChildren();
    for (const { name, title } of offered)
        addHtml(
            part('tabs'),
            'button',
            { 'data-table': name, 'aria-pressed': String(name === shown.name) },
            title,
        ).addEventListener('click', () => change({ table: name, sort: '' }));
}

function start([files, thresholds]: [FileEntry[], Thresholds]): void {
    const datasets: Dataset[] = [];
    const data = (): Dataset => {
        const file = files[view.file] ? view.file : 0;
        return (datasets[file] ??= new Dataset(file, files[file] as FileEntry));
    };
    const spectrum = new SpectrumPane(data);
    const panes = [new ChromatogramPane(data), new MapPane(data), spectrum];
    const table = new Table(part('table'));
    const tabsChanged = watcher();
    let tableName = '';
    connectControls(data);
    part('table-export').addEventListener('click', () =>
        save(table.export(), data().entry.name, `${tableName}.tsv`),
    );
    onFrame(() => {
        updateControls(files, thresholds, data());
        for (const pane of panes) pane.update();
        const offered = sheets(data(), spectrum);
        const shown = offered.find(({ name }) => name === (view.table || 'findings')) ?? offered[0];
        if (!shown) return;
        if (tabsChanged(shown.name, ...offered.map(({ title }) => title))) drawTabs(offered, shown);
        tableName = shown.title.toLowerCase();
        table.show(shown);
    });
}

window.addEventListener('popstate', readAddress);
readAddress();
track(
    Promise.all([askJson<FileEntry[]>(address('files')), askJson<Thresholds>(address('thresholds'))]).then(
        start,
        (failure: unknown) => {
            part('problem').textContent = explain(failure);
            part('problem').hidden = false;
        },
    ),
);
