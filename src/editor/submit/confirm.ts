/** The question before a key signs where that may matter. */
import { window } from 'vscode';
import { duration, PalletscopeError, plural } from '../../base';
import type { Risk, SigningQuestion } from '../../chain';
import { bigintOf, fieldsOf, formatAmount, textOf } from '../../codec';
import type { Documents } from '../documents';
import { plain } from '../ui/text';

/** A dialog has room for about this much. A longer call opens as a document. */
const SHOWN_CHARACTERS = 2000;
const READING_MS = 600_000;
const [SIGN, SHOW, CONTINUE] = ['Sign and Send', 'Show the Whole Call', 'Continue'];

const RISKS: Record<Risk, string> = {
  live: 'This is a live chain: the call is real, and so is its fee.',
  fork: 'This server may hold a fork of a live chain, and the key is your own. The signature is tied to a block that the server makes now, so a live chain refuses it, provided that you can trust the server.',
  'shared-genesis':
    'This chain has made no block yet, and the key is your own. Another chain with the same genesis would take this transaction too, in its first 64 blocks.',
};

function termsText({ extensions, token }: SigningQuestion): string {
  const { ChargeTransactionPayment: plainTip, ChargeAssetTxPayment: inAsset, ...others } = extensions;
  const { tip = plainTip, asset_id: asset = null } = fieldsOf(inAsset);
  const amount = bigintOf(tip);
  const tipText =
    asset === null
      ? formatAmount(amount, token)
      : `${amount}, paid with the fee in the asset ${textOf(asset)}`;
  return [
    `Tip: ${amount || asset !== null ? tipText : 'none'}`,
    ...Object.entries(others).map(([name, value]) => `${name}: ${textOf(value)}`),
  ].join('\n');
}

/** A notification can be put away unanswered, so this waits for a limited time. */
function untilRead(call: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const message = `Nothing was signed: the question about ${call} had no answer for ${duration(READING_MS)}.`;
    const timer = setTimeout(() => reject(new PalletscopeError('timeout', message)), READING_MS);
    void window
      .showWarningMessage(
        plain(`${call} waits to be signed. Continue once you have read it.`),
        CONTINUE,
        'Cancel',
      )
      .then((choice) => {
        clearTimeout(timer);
        resolve(choice === CONTINUE);
      });
  });
}

export async function confirmSigning(question: SigningQuestion, documents: Documents): Promise<void> {
  const {
    chain,
    risk,
    call: { request, sent },
  } = question;
  const whole = JSON.stringify(sent, null, 2);
  const rest = whole.length - SHOWN_CHARACTERS;
  const shown =
    rest > 0 ? `${whole.slice(0, SHOWN_CHARACTERS)}\n… and ${plural(rest, 'more character')}` : whole;
  const detail = [RISKS[risk], termsText(question), shown].join('\n\n');
  const title = plain(`Sign ${request.call} as ${request.signer} on ${chain}?`);
  for (;;) {
    const choice = await window.showWarningMessage(
      title,
      { modal: true, detail },
      ...(rest > 0 ? [SHOW, SIGN] : [SIGN]),
    );
    if (choice === SIGN) return;
    if (choice === SHOW)
      await documents.showJson('extrinsics', `${request.call}, to be signed`, {
        ...sent,
        signer: request.signer,
        extensions: question.extensions,
      });
    if (choice !== SHOW || !(await untilRead(request.call)))
      throw new PalletscopeError('not-allowed', `Nothing was signed: signing on ${chain} was not confirmed.`);
  }
}
