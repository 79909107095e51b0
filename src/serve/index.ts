export { serveOperation, stopServingOperation } from './operations';
