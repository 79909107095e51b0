export type { Chain } from './chain';
export { createChain } from './create-chain';
export {
  createLibrary,
  type Library,
  type LibraryConnectArgument,
  type LibrarySettings,
  type Network,
} from './entry';
