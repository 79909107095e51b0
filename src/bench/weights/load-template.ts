import { LIMITS, emptyFile, readText } from '../../base';
import type { Renderer } from './files';

/** Handlebars loads only for those who have a template. One that cannot be used is refused here, before any run. */
export async function loadTemplate(file: string): Promise<Renderer> {
  const template = readText(file, LIMITS.fileBytes);
  if (!template.trim()) throw emptyFile(file);
  const { renderTemplate } = await import('./template');
  const render: Renderer = (content) => renderTemplate(content, template, file);
  render({ pallet: '', crate: '', specName: '', steps: 0, repeat: 0, header: '', benchmarks: [] });
  return render;
}
