// When a figure may have changed. Those that read the cube or the journal are not asked for again at every acknowledgement.

/** @param {State} state */
export const lineVersion = (state) => `${state.run} ${state.revision}`;

/** @param {State} state */
export const modelVersion = (state) => `${state.run} ${state.model?.revision ?? `none ${state.shots}`}`;

/** @param {State} state */
export const correctionsVersion = (state) => `${state.run} ${state.edits}`;
