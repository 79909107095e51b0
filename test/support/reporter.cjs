// Mocha's own report, then what was skipped and why, and a closing line. With PALLETSCOPE_NO_SKIPS set, a skip
// fails the run, unless it is for want of something that this machine cannot have.

const { reporters } = require('mocha');

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    const reasons = new Map();
    this.avoidable = 0;
    runner.on('pending', (test) => {
      let owner = test;
      while (owner && !owner.skipped) owner = owner.parent;
      const { reason = test.fullTitle(), isUnavoidable = false } = owner?.skipped ?? {};
      reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
      if (!isUnavoidable && process.env.PALLETSCOPE_NO_SKIPS) this.avoidable++;
    });
    runner.once('end', () => {
      for (const [reason, count] of reasons) console.log(`Skipped ${count}: ${reason}`);
      if (this.avoidable)
        console.log(`${this.avoidable} of the skipped tests could have run here, which fails this run.`);
      const { passes, failures, pending } = this.stats;
      console.log(`${passes} passed, ${failures} failed, ${pending} skipped`);
    });
  }

  done(failures, exit) {
    exit(failures + this.avoidable);
  }
};
