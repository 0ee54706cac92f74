using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime.Numerics;
using Field.Realtime.Semblance;

namespace Field.Appliance.Spectra;

/// <summary>Consecutive traces with one CDP number. Its room is used again for the next gather.</summary>
internal sealed class CdpGather
{
    private readonly List<float[]> rooms = [];
    private OffsetTrace[] traces = new OffsetTrace[16];
    private int count;

    public int Cdp { get; private set; }

    public Axis Time { get; private set; }

    public ReadOnlySpan<OffsetTrace> Traces => traces.AsSpan(0, count);

    public void Start(int cdp, Axis time)
    {
        Cdp = cdp;
        Time = time;
        count = 0;
    }

    /// <summary>False, and the trace is left out, if some of its samples are not numbers.</summary>
    public bool TryAdd(Trace trace)
    {
        if (count == rooms.Count)
            rooms.Add([]);
        if (count == traces.Length)
            Array.Resize(ref traces, 2 * count);
        rooms[count] = trace.Exchange(rooms[count]);
        traces[count] = new OffsetTrace(rooms[count].AsMemory(0, Time.Count), trace.Offset, trace.Descale);
        if (!double.IsFinite(traces[count].Peak))
            return false;
        count++;
        return true;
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

    /// <summary>False at the end of the file.</summary>
    public bool Read(CdpGather gather, CancellationToken cancel)
    {
        long before = traces;
        reader.Current.SkipsSites = true;
        while (holdsTrace || reader.Read(cancel))
        {
            Trace trace = reader.Parser!.FirstDamage is { } damage ? throw damage : reader.Current;
            if (trace.IsAuxiliary)
                continue;
            if (holdsTrace = traces > before && trace.Cdp != gather.Cdp)
                break;
            Take(trace, gather, isFirst: traces == before);
        }
        return traces == 0 ? throw new BadInputException(origin, "it holds no seismic traces") : traces > before;
    }

    private void Take(Trace trace, CdpGather gather, bool isFirst)
    {
        traces++;
        var axis = new Axis(trace.Delay, trace.SampleInterval, trace.SampleCount);
        if (!(axis.Step > 0) || axis.Count < 2)
            throw new BadInputException(origin, $"trace {traces} has no sample interval, or fewer than 2 samples");
        if (axis != (time ??= axis))
            throw new BadInputException(origin, $"trace {traces} differs from the first in its delay, sample interval or length");
        if (isFirst)
            gather.Start(trace.Cdp, axis);
        if ((long)gather.Traces.Length * axis.Count > MostSamples)
            throw new BadInputException(origin, $"CDP {trace.Cdp} has over {gather.Traces.Length} traces; are the CDP numbers set?");
        hasOffsets |= trace.Offset != 0;
        if (!gather.TryAdd(trace))
            spoiled++;
    }
}
