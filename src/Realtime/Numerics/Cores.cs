using System.Runtime.ExceptionServices;

namespace Field.Realtime.Numerics;

/// <summary>Shares out items that do not depend on each other, so that the result is the same bits on any number of cores.</summary>
internal static class Cores
{
    private const int RunsEach = 32;

    [ThreadStatic]
    private static bool isAlone;

    /// <summary>The most workers. Each may need scratch memory of its own, and a board has four cores.</summary>
    public static int Count { get; } = Math.Min(Environment.ProcessorCount, 4);

    /// <summary>From now on the calling thread does all its work itself, as one must that is to give way to others.</summary>
    public static void WorkAlone() => isAlone = true;

    /// <summary>Scratch for each worker.</summary>
    public static T[] Each<T>(Func<T> make) => [.. Enumerable.Range(0, Count).Select(_ => make())];

    /// <param name="work">Takes a worker's number, which no other call has at the same time, and an item.</param>
    public static void For(int items, Action<int, int> work)
    {
        int taken = 0, workers = isAlone ? 1 : Math.Min(Count, items);

        // Neighbouring items often share a cache line, and so does the count, so many items are taken in runs.
        int run = 1 + (items / RunsEach / Count);
        void Work(int worker)
        {
            for (int end; (end = Interlocked.Add(ref taken, run)) - run < items;)
            {
                for (int item = end - run; item < Math.Min(end, items); item++)
                    work(worker, item);
            }
        }

        try
        {
            if (workers > 1)
                Parallel.For(0, workers, Work);
            else
                Work(0);
        }
        catch (AggregateException several)
        {
            ExceptionDispatchInfo.Throw(several.InnerExceptions[0]);
        }
    }
}
