using System.Buffers;
using System.Collections;

namespace Field.Acquisition;

/// <summary>One shot's samples in memory that the next shot can use again. If it is never recycled, it is ordinary garbage.</summary>
internal sealed class PooledTraces : IReadOnlyList<ReadOnlyMemory<float>>
{
    // Slabs double between these lengths, so that a hammer shot takes little and a large one few.
    private const int ShortestSlab = 1 << 14, LongestSlab = 1 << 19;

    private readonly List<float[]> slabs = [];
    private List<ReadOnlyMemory<float>>? traces = [];
    private Memory<float> room;

    public int Count => Traces.Count;

    private List<ReadOnlyMemory<float>> Traces => traces ?? throw new InvalidOperationException("The shot's samples have been recycled.");

    public ReadOnlyMemory<float> this[int index]
    {
        get => Traces[index];
        set => Traces[index] = value;
    }

    /// <summary>Adds a trace, which the caller must fill whole.</summary>
    public Span<float> Add(int samples)
    {
        if (room.Length < samples)
        {
            int length = Math.Clamp(2 * (slabs.LastOrDefault()?.Length ?? 0), ShortestSlab, LongestSlab);
            slabs.Add(ArrayPool<float>.Shared.Rent(Math.Max(length, samples)));
            room = slabs[^1];
        }
        Memory<float> trace = room[..samples];
        room = room[samples..];
        Traces.Add(trace);
        return trace.Span;
    }

    public void Recycle()
    {
        if (Interlocked.Exchange(ref traces, null) is not null)
            slabs.ForEach(slab => ArrayPool<float>.Shared.Return(slab));
    }

    public IEnumerator<ReadOnlyMemory<float>> GetEnumerator() => Traces.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
