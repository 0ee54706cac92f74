using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Semblance;

/// <summary>A usable trace of a shot, in its bin and on the recipe's time axis.</summary>
/// <param name="Index">Its place in the record.</param>
/// <param name="Mute">The time at which it starts; null, with no samples, where it was not wanted or nothing of it is live.</param>
internal readonly record struct ConditionedTrace(int Bin, int Index, double Offset, double? Mute, ReadOnlyMemory<float> Samples)
{
    /// <summary>As <see cref="GatherLayout.ToDatum"/> gives it, as is the next.</summary>
    public double Weathering { get; init; }

    public double Height { get; init; }
}

/// <summary>A shot made ready once for both the cube and the stack. Its samples are pooled, and last until it is disposed.</summary>
internal sealed class ConditionedShot : IDisposable
{
    private readonly PooledFloats room = new();

    /// <param name="wanted">Whether the traces of a supergather are needed. Null wants all.</param>
    public ConditionedShot(CheckedShot shot, GatherLayout layout, Conditioner conditioner, Func<int, bool>? wanted = null)
    {
        Header = shot.Record.Header;
        int length = layout.Recipe.Time.Count;
        List<BinnedTrace> binned = layout.Bin(shot);
        Traces = binned.ConvertAll(trace => new ConditionedTrace(trace.Bin, trace.Trace, trace.Offset, null,
            wanted?.Invoke(layout.GatherOfBin(trace.Bin)) ?? true ? room.Take(length) : default));
        Cores.For(Traces.Count, (worker, i) =>
        {
            ref ConditionedTrace trace = ref CollectionsMarshal.AsSpan(Traces)[i];
            if (trace.Samples.IsEmpty)
                return;
            (double shift, double weathering, double height) = layout.ToDatum(Header, binned[i]);
            double? mute = conditioner.Of(worker).Apply(shot, trace.Index, shift, MemoryMarshal.AsMemory(trace.Samples).Span);
            trace = trace with { Mute = mute, Weathering = weathering, Height = height };
        });
        Bytes = (long)sizeof(float) * length * Traces.Count;
    }

    public ShotHeader Header { get; }

    /// <summary>In order of bin.</summary>
    public List<ConditionedTrace> Traces { get; }

    public long Bytes { get; }

    public void Dispose() => room.Recycle();
}
