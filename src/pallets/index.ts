export { recognise } from './recognise';
export type { PalletView, Row, RowAction } from './row';
