import { window, type LogOutputChannel } from 'vscode';

/** The extension's own log. Its channel and its file are made with the first line. */
export class Log {
  private channel?: LogOutputChannel;

  info(message: string): void {
    this.open().info(message);
  }

  warn(message: string): void {
    this.open().warn(message);
  }

  dispose(): void {
    this.channel?.dispose();
  }

  private open(): LogOutputChannel {
    return (this.channel ??= window.createOutputChannel('Palletscope', { log: true }));
  }
}
