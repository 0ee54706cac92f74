using System.Diagnostics;
using Field.Realtime.Engine;

namespace Field.Plots;

/// <summary>
/// What a plot has worked out from each shot, kept up to a total weight. A shot that changes gets a new summary, and so is read again.
/// </summary>
internal sealed class ShotCache<T>(long capacity, Func<T, int> weigh) where T : class
{
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(300);

    private readonly Dictionary<ShotSummary, (T? Value, int Generation, long Used)> entries = new(ReferenceEqualityComparer.Instance);
    private readonly Lock gate = new();
    private long requests;

    /// <summary>Reads what is missing, newest first, for a short while; <c>Partial</c> says that some is left for the next call.</summary>
    public (T?[] Values, bool Partial) Get(LineSnapshot line, Decimation shots, Func<ShotSummary, T?> read)
    {
        long start = Stopwatch.GetTimestamp();
        int generation = line.Frame?.Generation ?? -1;
        var values = new T?[shots.Count];
        bool partial = false, readOne = false;
        lock (gate)
        {
            requests++;
            for (int i = shots.Count - 1; i >= 0; i--)
            {
                ShotSummary shot = line.Shots[shots[i]];
                if (entries.TryGetValue(shot, out var entry) && entry.Generation == generation)
                {
                    values[i] = entry.Value;
                }
                else if (readOne && Stopwatch.GetElapsedTime(start) > Patience)
                {
                    partial = true;
                    continue;
                }
                else
                {
                    values[i] = read(shot);
                    readOne = true;
                }
                entries[shot] = (values[i], generation, requests);
            }

            long weight = 0;
            foreach (var (shot, entry) in entries.OrderByDescending(pair => pair.Value.Used).ToList())
            {
                weight += 100 + (entry.Value is null ? 0 : weigh(entry.Value));
                if (weight > capacity && entry.Used < requests)
                    entries.Remove(shot);
            }
        }
        return (values, partial);
    }
}
