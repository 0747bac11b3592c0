/** Some results, each made only as it is taken, so that one which the caller drops dies young. */
export interface Page<T> {
  length: number;
  /** Called once for each index, in order. */
  at(index: number): T;
}

/** Starts the work of a loop. It is called once the request has begun, since that may replace the call's session. */
export type Pages<T> = () => AsyncIterable<Page<T>>;

/**
 * A generator of the results of a generator of pages. A result costs one settled promise, where a `yield` of its own
 * would cost several.
 */
export function resultsOf<T>(pages: AsyncGenerator<Page<T>, void>): AsyncGenerator<T, void> {
  const DONE = { done: true, value: undefined } as const;
  let page: Page<T> | undefined;
  let index = 0;
  /** The last call that had to wait. Calls that are made before it settles wait in line. */
  let waiting: Promise<unknown> | undefined;

  const inLine = (step: () => Promise<IteratorResult<T, void>>): Promise<IteratorResult<T, void>> => {
    const result = waiting ? waiting.then(step) : step();
    const leave = (): void => {
      if (waiting === turn) waiting = undefined;
    };
    const turn = result.then(leave, leave);
    waiting = turn;
    return result;
  };
  const stop = async (error: unknown): Promise<never> => {
    page = undefined;
    await pages.return();
    throw error;
  };
  const advance = async (): Promise<IteratorResult<T, void>> => {
    while (!page || index === page.length) {
      page = undefined;
      page = (await pages.next()).value ?? undefined;
      index = 0;
      if (!page) return DONE;
    }
    try {
      return { done: false, value: page.at(index++) };
    } catch (error) {
      return stop(error);
    }
  };

  // The prototype brings whatever the runtime gives its own generators, such as disposal.
  return Object.assign(Object.create(Object.getPrototypeOf(pages)) as AsyncGenerator<T, void>, {
    next(): Promise<IteratorResult<T, void>> {
      if (waiting || !page || index === page.length) return inLine(advance);
      try {
        return Promise.resolve({ done: false, value: page.at(index++) });
      } catch (error) {
        return inLine(() => stop(error));
      }
    },
    return: (value: void | PromiseLike<void>) =>
      inLine(async () => {
        page = undefined;
        await pages.return();
        return { done: true, value: await value };
      }),
    throw: (error: unknown) => inLine(() => stop(error)),
  });
}
