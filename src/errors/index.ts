export type * from './catalog';
export * from './dispatch';
export * from './failure';
export * from './find';
export type { Found } from './found';
