using System.Buffers;
using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime;

namespace Field.Appliance.Spectra;

/// <summary>Consecutive traces with one CDP number. Its samples are on loan from the shared pool until it is disposed.</summary>
internal sealed record CdpGather(int Cdp, Axis Time, List<(ReadOnlyMemory<float> Samples, double Offset)> Traces) : IDisposable
{
    private const int TracesPerBlock = 32;
    private readonly List<float[]> blocks = [];

    public Span<float> Append(double offset)
    {
        int slot = Traces.Count % TracesPerBlock;
        if (slot == 0)
            blocks.Add(ArrayPool<float>.Shared.Rent(TracesPerBlock * Time.Count));
        Memory<float> samples = blocks[^1].AsMemory(slot * Time.Count, Time.Count);
        Traces.Add((samples, offset));
        return samples.Span;
    }

    public void Dispose()
    {
        blocks.ForEach(block => ArrayPool<float>.Shared.Return(block));
        blocks.Clear();
    }
}

/// <summary>Groups a file's seismic traces into gathers.</summary>
internal sealed class GatherReader(TraceReader reader, string origin)
{
    private const long MostSamples = 1 << 28;
    private bool holdsTrace;
    private Axis? time;
    private long traces;
    private long spoiled;
    private bool hasOffsets;

    public IEnumerable<string> Warnings => reader.Warnings
        .Concat(spoiled > 0 ? [$"{spoiled} traces hold samples that are not numbers, and were left out."] : [])
        .Concat(hasOffsets ? [] : ["Every offset is 0, so all velocities give the same semblance."]);

    /// <summary>Null at the end of the file.</summary>
    public async ValueTask<CdpGather?> ReadAsync(CancellationToken cancel)
    {
        CdpGather? gather = null;
        while (holdsTrace || await reader.ReadAsync(cancel))
        {
            Trace trace = reader.Current;
            if (trace.IsAuxiliary)
                continue;
            if (holdsTrace = gather is not null && trace.Cdp != gather.Cdp)
                break;
            Take(trace, ref gather);
        }
        return gather is null && traces == 0 ? throw new BadInputException(origin, "it holds no seismic traces") : gather;
    }

    private void Take(Trace trace, ref CdpGather? gather)
    {
        traces++;
        var axis = new Axis(trace.Delay, trace.SampleInterval, trace.SampleCount);
        if (!(axis.Step > 0) || axis.Count < 2)
            throw new BadInputException(origin, $"trace {traces} has no sample interval, or fewer than 2 samples");
        if (axis != (time ??= axis))
            throw new BadInputException(origin, $"trace {traces} differs from the first in its delay, sample interval or length");
        gather ??= new CdpGather(trace.Cdp, axis, []);
        if ((long)gather.Traces.Count * axis.Count > MostSamples)
            throw new BadInputException(origin, $"CDP {trace.Cdp} has over {gather.Traces.Count} traces; are the CDP numbers set?");
        hasOffsets |= trace.Offset != 0;
        if (TensorPrimitives.IsFiniteAll(trace.Samples))
            TensorPrimitives.Multiply(trace.Samples, trace.Descale, gather.Append(trace.Offset));
        else
            spoiled++;
    }
}
