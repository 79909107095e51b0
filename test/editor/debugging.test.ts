import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { at as markedIn, AUCTION, auctionWithNamesOnly, bid, fail, OPEN } from '../support/auction';
import { scratch } from '../support/files';
import { copyOf, tracePage, useVscode } from '../support/user';

/** What a person sees and does in VS Code's debug views. */
function debugViews(user) {
  const { page } = user;
  return {
    /** Waits until the top frame is at this line. */
    stopped: (name, line) =>
      page
        .locator('.debug-call-stack .stack-frame', { hasText: name })
        .locator('.line-number', { hasText: new RegExp(`^${line}:`) })
        .first()
        .waitFor(),
    variable: (text) => page.locator('.debug-variables .monaco-list-row', { hasText: text }).first(),
    press: (title) => page.locator('.debug-toolbar').getByRole('button', { name: title }).click(),
    ended: () => page.locator('.debug-toolbar').waitFor({ state: 'hidden' }),
    breakAt: ({ file, line }) =>
      user.run(
        (vscode, [path, own]) =>
          vscode.debug.addBreakpoints([
            new vscode.SourceBreakpoint(
              new vscode.Location(vscode.Uri.file(path), new vscode.Position(own - 1, 0)),
            ),
          ]),
        [file, line],
      ),
    async reset() {
      await user.run(async (vscode) => {
        vscode.debug.removeBreakpoints(vscode.debug.breakpoints);
        await vscode.debug.stopDebugging();
      });
      await this.ended();
    },
  };
}

describe('debugging, in VS Code', () => {
  const user = useVscode(() => {
    // The workspace is a copy, in another place than the build has recorded.
    const folder = copyOf('test/runtimes/auction');
    copyFileSync(AUCTION.debug, join(folder, 'debug.wasm'));
    return { folder };
  });
  const at = (mark) => markedIn(mark, user.folder);
  const start = async (runtime = 'debug.wasm') => {
    await user.command('startSandbox', { runtime });
    await user.command('submit', OPEN);
  };
  const placed = (problems) => problems.map(({ uri, line }) => ({ file: uri.replace('file://', ''), line }));
  let views;
  before(() => (views = debugViews(user)));
  afterEach(() => views.reset());

  it('marks a failure on its one line, with its callers, also in a batch', async () => {
    await start();
    await user.command('submit', bid(2_000_000));
    const problems = await user.problems((all) => all.length);
    assert.deepEqual(placed(problems), [at('second transfer')]);
    assert.deepEqual(
      [problems[0].related[0], problems[0].code, /guess/.test(problems[0].message)],
      ['Called from pallet_auction::pallet::Pallet::bid', undefined, false],
    );

    await user.command('clearProblems');
    await user.send(
      'Utility.force_batch',
      { calls: [21, 5].map((amount) => ({ call: 'Auction.bid', args: { lot: 1, amount } })) },
      'Bob',
    );
    assert.deepEqual(
      placed(await user.problems((all) => all.length)).sort((a, b) => a.line - b.line),
      [at('too low'), at('uneven')],
    );
  });

  it("marks a scheduled call that fails deep in a long advance, and a hook's panic until a block is made", async () => {
    await start();
    const { call, args } = fail(2, 2);
    await user.send(
      'Scheduler.schedule_after',
      { after: 3, maybe_periodic: null, priority: 0, call: { call, args } },
      'Alice',
      true,
    );
    const { block } = await user.command('advance', { blocks: 100 });
    const [scheduled] = await user.problems((all) => all.length);
    assert.deepEqual(placed([scheduled]), [at('second macro')]);
    assert.match(scheduled.message, /^Auction\.Refused: .*in the hooks of block 6/);

    await user.command('setStorage', { storage: 'Auction.Doom', value: [block + 1, 0] });
    await assert.rejects(user.command('advance', { blocks: 1 }), /the block is doomed/);
    const doomed = (await user.problems((all) => all.length === 2)).filter(({ message }) =>
      message.startsWith('Panic'),
    );
    assert.deepEqual(placed(doomed), [at('doomed start')]);
    await user.command('setStorage', { storage: 'Auction.Doom', remove: true });
    await user.command('advance', { blocks: 1 });
    await user.problems((all) => all.length === 1);
  });

  it("marks a scheduled call's own line where an extrinsic of its block fails with the same error", async () => {
    await start();
    const { call, args } = fail(2, 2);
    await user.send(
      'Scheduler.schedule_after',
      { after: 0, maybe_periodic: null, priority: 0, call: { call, args } },
      'Alice',
      true,
    );
    await user.command('submit', fail(2, 1));
    const problems = await user.problems((all) => all.length === 2);
    assert.deepEqual(placed(problems.filter(({ message }) => /hooks/.test(message))), [at('second macro')]);
  });

  it('says that a line is a guess without debug information, and offers the debug build', async () => {
    await start(auctionWithNamesOnly());
    await user.command('submit', bid(21));
    const guesses = await user.problems((all) => all.length);
    assert.deepEqual(placed(guesses), ['own lot', 'too low', 'uneven'].map(at));
    assert.match(guesses[0].message, /a guess from the source: one of 3 places/);
    assert.equal(guesses[0].code, 'Build for Debugging');
    const fixes = await user.run(async (vscode, { file, line }) => {
      const document = await vscode.workspace.openTextDocument(file);
      const actions = await vscode.commands.executeCommand(
        'vscode.executeCodeActionProvider',
        document.uri,
        document.lineAt(line - 1).range,
      );
      return actions.map(({ command }) => command?.command);
    }, at('uneven'));
    assert.ok(fixes.includes('palletscope.buildForDebugging'));

    await user.command('clearProblems');
    await user.command('submit', bid(2_000_000));
    assert.deepEqual(
      placed(await user.problems((all) => all.length)),
      ['first transfer', 'second transfer'].map(at),
    );
  });

  it('warns that the line of an optimised build may be off', async () => {
    await start(AUCTION.optimised);
    await user.command('submit', bid(21));
    const problems = await user.problems((all) => all.length);
    assert.deepEqual([placed(problems), problems[0].code], [[at('uneven')], 'Build for Debugging']);
    assert.match(problems[0].message, /The build is optimised, so the line may be off/);
  });

  it('warns when a source is newer than the wasm', async () => {
    const old = join(scratch(), 'old.wasm');
    copyFileSync(AUCTION.debug, old);
    utimesSync(old, 1000, 1000);
    await start(old);
    await user.command('submit', bid(21));
    assert.match(
      (await user.problems((all) => all.length))[0].message,
      /newer than old\.wasm, so lines may be off/,
    );
  });

  it("shows a card's trace in a tab, whose rows lead to their lines", async () => {
    await start();
    await user.execute('workbench.view.extension.palletscope');
    await user.command('submit', bid(2_000_000));
    const card = user.card('Auction.bid');
    await card.locator('summary').first().click();
    await card.getByRole('button', { name: 'Show Trace' }).click();
    const row = (name) => tracePage(user).getByRole('treeitem', { name }).first().locator('.row').first();
    await row(/^write Auction\.Bids = 1 rolled back/).waitFor();
    await row(/^log INFO auction: a bid of 2000000/).waitFor();
    await row(/^Token\.FundsUnavailable/).click();
    await user.page.locator('.active-line-number', { hasText: String(at('second transfer').line) }).waitFor();

    // The SDK's part is folded, and the keyboard unfolds it.
    const transfer = tracePage(user)
      .getByRole('treeitem', { name: /^transfer pallet_balances/ })
      .first();
    assert.equal(await transfer.getAttribute('aria-expanded'), 'false');
    await transfer.press('ArrowRight');
    await transfer.locator('[role=group] [role=treeitem]').first().waitFor();
  });

  it("shows a block's trace with its hooks, and a long one in stretches", async () => {
    await start();
    const { block } = await user.send('Auction.churn', { rounds: 3000, writes: 3000 });
    await user.palette('Show Trace');
    await user.answer('Which block?', String(block));
    await tracePage(user)
      .getByRole('treeitem', { name: /^on_initialize pallet_auction/ })
      .waitFor();
    await tracePage(user)
      .getByRole('treeitem', { name: /^Auction\.Refused/ })
      .waitFor();
    const more = tracePage(user).locator('.more').first();
    const before = await more.innerText();
    await more.click();
    await tracePage(user).locator('.more', { hasNotText: before }).waitFor();
  });

  it('debugs a card to its failure, steps back, and shows a local in a hover', async () => {
    await start();
    await user.execute('workbench.view.extension.palletscope');
    await user.command('submit', bid(21));
    await views.breakAt(at('count'));
    const card = user.card('Auction.bid');
    await card.locator('summary').first().click();
    await card.getByRole('button', { name: 'Debug This Call' }).click();
    await views.stopped('bid', at('count').line);
    await views.variable(/who =\s*Bob/).waitFor();
    await views.press('Continue');
    await user.page.locator('.exception-widget', { hasText: 'Auction.BadBid' }).waitFor();
    await views.stopped('bid', at('uneven').line);
    await views.press('Step Back');
    await views.stopped('bid', at('too low').line);

    await user.run((vscode, { line }) => {
      const editor = vscode.window.activeTextEditor;
      const position = new vscode.Position(
        line - 1,
        editor.document.lineAt(line - 1).text.indexOf('best') + 1,
      );
      editor.selection = new vscode.Selection(position, position);
    }, at('too low'));
    await user.execute('editor.debug.action.showDebugHover');
    await user.page.locator('.debug-hover-widget', { hasText: '10' }).waitFor();

    // The chain goes on meanwhile.
    assert.equal((await user.command('submit', bid(20))).status, 'success');
    await views.press('Reverse');
    await views.stopped('bid', at('count').line);
  });

  it('debugs from a lens, and from a call document, whose text VS Code does not expand', async () => {
    await start();
    await user.open('pallet/src/lib.rs');
    await user.run(
      (vscode, { line }) =>
        vscode.window.activeTextEditor.revealRange(new vscode.Range(line - 3, 0, line - 3, 0), 3),
      at('opened'),
    );
    await user.lens('Debug').click();
    await user.answer('lot', '7');
    await user.choose('Who signs', 'Bob');
    await views.stopped('open', at('origin').line);
    await views.variable(/lot =\s*7/).waitFor();
    await views.reset();

    writeFileSync(
      join(user.folder, 'a.call.json'),
      JSON.stringify({ call: 'Auction.show', args: { name: '${env:HOME}' }, signer: 'Alice' }),
    );
    await user.open('a.call.json');
    await user.lens('Debug').click();
    await views.variable('"${env:HOME}"').waitFor();
  });

  it('starts the runtime of a launch.json on F5', async () => {
    await user.command('disconnect');
    mkdirSync(join(user.folder, '.vscode'));
    const configuration = {
      type: 'palletscope',
      request: 'launch',
      name: 'Fail',
      ...fail(4, 5),
      runtime: '${workspaceFolder}/debug.wasm',
    };
    writeFileSync(
      join(user.folder, '.vscode/launch.json'),
      JSON.stringify({ configurations: [configuration] }),
    );
    await user.execute('workbench.view.debug');
    await user.page.locator('.start-debug-action-item', { hasText: 'Fail' }).waitFor();
    await user.execute('workbench.action.debug.start');
    await views.stopped('{closure}', at('closure').line);
    await views.variable(/count =\s*5/).waitFor();
    assert.equal((await user.command('query', { storage: 'Auction.Bids' })).stored, false);
  });

  it('debugs a scenario and shows its coverage, in the Testing view', async () => {
    const steps = [OPEN, { ...bid(5), expect: { error: 'Auction.BadBid' } }];
    writeFileSync(
      join(user.folder, 'bids.scenario.json'),
      JSON.stringify({ version: 1, runtime: 'debug.wasm', steps }),
    );
    await user.execute('workbench.view.testing.focus');
    await user.row(/^bids/).waitFor();
    await views.breakAt(at('count'));
    void user.execute('testing.debugAll');
    await views.stopped('bid', at('count').line);
    await views.reset();

    await user.execute('testing.coverageAll');
    await user
      .notification(
        'No scenario raised Auction.NoLot, Auction.TooHigh, Auction.Refused, Auction.Unused, Auction.InsufficientBalance.',
      )
      .waitFor();
    await user.execute('workbench.view.extension.test');
    await user.page.locator('.sidebar .monaco-list-row', { hasText: /rules\.rs\s*0\.00%/ }).waitFor();
    await user.open('pallet/src/lib.rs');
    await user.page.locator('.coverage-deco-gutter.coverage-deco-miss').first().waitFor();
  });
});

describe('debugging without Rust, in VS Code', () => {
  const user = useVscode(() => ({ folder: scratch() }));

  it('steps through the sample, in the source that comes with the extension', async () => {
    const views = debugViews(user);
    await user.palette('Debug the Sample');
    await views.variable(/total_supply =\s*1000/).waitFor();
    await user.page
      .locator('.editor-instance .view-line', { hasText: /let.who.=.ensure_signed/ })
      .first()
      .waitFor();
    await views.press('Step Over');
    await views.variable(/who =\s*Alice/).waitFor();
    await views.press('Continue');
    await user.page.locator('.exception-widget', { hasText: 'Erc20.AlreadyInitialized' }).waitFor();
    await views.variable(/who =\s*Bob/).waitFor();
    await views.reset();
  });
});
