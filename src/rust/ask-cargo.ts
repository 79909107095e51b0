import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../base';
import type { CargoWorkspace } from './cargo-metadata';
import type { DependencyGraph } from './dependency-graph';
import type { CargoRun } from './run-cargo';
import { inWorker } from './worker-client';

export interface CargoOptions {
  /** Holds the built worker. */
  readonly workerFolder: string;
  readonly env: NodeJS.ProcessEnv;
  /** Is told why Cargo gave no answer. */
  readonly report?: (reason: string) => void;
  /** How long Cargo is waited for, and how long it may run, in milliseconds. */
  readonly patience?: number;
  readonly timeout?: number;
}

const PATIENCE_MS = 3000;
const TIMEOUT_MS = 30_000;

/**
 * Asks Cargo, once for each workspace. A workspace can name programs for Cargo to run, so this is only for one that
 * is trusted. There is no answer where Cargo is missing, fails or is late. A late one serves the next question.
 */
export class Cargo {
  private readonly workspaces = new Map<string, () => Promise<CargoWorkspace | undefined>>();
  private readonly graphs = new Map<string, () => Promise<DependencyGraph | undefined>>();

  constructor(private readonly options: CargoOptions) {}

  workspace(root: string): Promise<CargoWorkspace | undefined> {
    return this.ask(this.workspaces, root, (run, failure) =>
      inWorker(this.options.workerFolder, { name: 'askWorkspace', args: [run], failure }),
    );
  }

  graph(root: string): Promise<DependencyGraph | undefined> {
    return this.ask(this.graphs, root, (run, failure) =>
      inWorker(this.options.workerFolder, { name: 'askGraph', args: [run], failure }),
    );
  }

  private async ask<Answer>(
    asked: Map<string, () => Promise<Answer | undefined>>,
    root: string,
    job: (run: CargoRun, failure: string) => Promise<Answer | undefined>,
  ): Promise<Answer | undefined> {
    if (!asked.has(root) && existsSync(join(root, 'Cargo.toml'))) {
      const { env, report, patience = PATIENCE_MS, timeout = TIMEOUT_MS } = this.options;
      const failure = `"cargo metadata" failed in ${root}, so its manifests are read without Cargo`;
      const answer = job({ root, env: { ...env }, timeout }, failure).catch(
        (error: unknown) => void report?.(messageOf(error)),
      );
      const late = setTimeout(patience, undefined, { ref: false });
      asked.set(root, () => Promise.race([answer, late]));
    }
    return asked.get(root)?.();
  }
}
