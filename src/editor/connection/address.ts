import { isNodeUrl, LOCAL_NODE, parseUrl, shownUrl } from '../../chain';
import { setting } from '../settings';
import { input, pickThen, type Choice } from '../ui/prompts';

export function askUrl(title: string): Promise<string> {
  const usual = [...new Set([setting('node.url'), LOCAL_NODE])].filter(isNodeUrl);
  const choices: Choice<string | undefined>[] = [
    ...usual.map((url) => ({
      // The rest of an address may be a password or a key.
      label: shownUrl(url),
      description: url === LOCAL_NODE ? 'a local node' : 'from the settings',
      icon: 'server',
      value: url,
    })),
    { label: 'Another address…', icon: 'edit', value: undefined },
  ];
  const typed = (text: string): Choice<string>[] =>
    /^wss?:\/\/./i.test(text) && !usual.includes(text)
      ? [{ label: shownUrl(parseUrl(text)), icon: 'plug', value: parseUrl(text) }]
      : [];
  return pickThen(
    { title },
    { placeholder: "Choose a node, or type a node's address", choices, typed },
    async (url, frame) =>
      url ??
      input(frame, { prompt: "The node's WebSocket address", placeholder: 'wss://…', parse: parseUrl }),
  );
}
