using System.Collections;

namespace Field.Acquisition;

/// <summary>One shot's samples in memory that the next shot can use again. If it is never recycled, it is ordinary garbage.</summary>
internal sealed class PooledTraces : IReadOnlyList<ReadOnlyMemory<float>>
{
    private readonly PooledFloats room = new();
    private List<ReadOnlyMemory<float>>? traces = [];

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
        Memory<float> trace = room.Take(samples);
        Traces.Add(trace);
        return trace.Span;
    }

    public void RemoveLast() => Traces.RemoveAt(Count - 1);

    public void Recycle()
    {
        if (Interlocked.Exchange(ref traces, null) is not null)
            room.Recycle();
    }

    public IEnumerator<ReadOnlyMemory<float>> GetEnumerator() => Traces.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
