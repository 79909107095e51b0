export { metadataChanges } from './metadata-changes';
