/** The runtime's functions that a pool and a block's author call. */
export const VALIDATE = 'TaggedTransactionQueue_validate_transaction';
export const INITIALIZE = 'Core_initialize_block';
export const APPLY = 'BlockBuilder_apply_extrinsic';
export const FINALIZE = 'BlockBuilder_finalize_block';

/** The one that runs a benchmark. */
export const DISPATCH_BENCHMARK = 'Benchmark_dispatch_benchmark';

/** The one that runs every pallet's offchain worker. */
export const OFFCHAIN_WORKER = 'OffchainWorkerApi_offchain_worker';
