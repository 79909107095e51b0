type Child = Node | string | false | undefined;

/** Strings become text nodes. Nothing on this page is ever parsed as HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children.filter((child): child is Node | string => !!child));
  return node;
}

export function icon(name: string): HTMLElement {
  return Object.assign(element('span', `codicon codicon-${name}`), { ariaHidden: 'true' });
}

export function button(text: string, onclick: () => void): HTMLElement {
  return Object.assign(element('button', 'link', text), { onclick });
}

/** Its content is made when it is first opened. */
export function disclosure(className: string, summary: Child[], content: () => Child[]): HTMLDetailsElement {
  const details = element('details', className, element('summary', '', ...summary));
  details.addEventListener('toggle', () => details.append(element('div', 'inside', ...content())), {
    once: true,
  });
  return details;
}
