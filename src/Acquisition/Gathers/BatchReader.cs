using Field.Acquisition.Formats;

namespace Field.Acquisition.Gathers;

/// <summary>Cuts a file of gathers into batches, and names each trace's shot. It holds one batch, however long the file.</summary>
internal sealed class BatchReader
{
    /// <summary>Each batch is one flush of the disk, and one run in the merge that makes the shots.</summary>
    private const int BatchBytes = 8 << 20, HeaderBytes = 240;

    private readonly string origin;
    private readonly List<Trace> traces = [];
    private long bytes;
    private ShotNaming? naming;
    private KeyedTrace? last;

    /// <param name="opening">The traces that showed what the file is. They become the first batch's own.</param>
    public BatchReader(string origin, List<Trace> opening)
    {
        this.origin = origin;
        opening.ForEach(Add);
    }

    /// <param name="take">Gives false to end the reading.</param>
    /// <exception cref="BadInputException">Thrown after the batches of all the sound traces.</exception>
    public async Task ReadOnAsync(TraceReader reader, Func<TraceBatch, Task<bool>> take, CancellationToken cancel)
    {
        TraceParser parser = reader.Parser!;
        while (true)
        {
            (bool isRead, BadInputException? damage) = await reader.TryReadAsync(cancel);
            if (parser.Skipped is { SpoilsLastTrace: true } && traces.Count > 0)
                traces.RemoveAt(traces.Count - 1);
            parser.Skipped = null;
            if ((!isRead || bytes >= BatchBytes) && !await take(Finish(parser)))
                return;
            if (isRead)
                Add(reader.Current.Copy());
            else if ((parser.FirstDamage ?? damage) is { } first)
                throw first;
            else
                return;
        }
    }

    /// <exception cref="BadInputException">The traces name no shots.</exception>
    public TraceBatch Finish(TraceParser parser)
    {
        naming ??= new ShotNaming(traces, parser.HasFalseSources);
        if (naming.IsContinuous)
            throw new BadInputException(origin, ShotNaming.Continuous);
        List<KeyedTrace> keyed = new(traces.Count);
        List<string> warnings = [.. parser.Warnings];
        foreach (Trace trace in traces)
        {
            if (naming.KeyOf(trace) is { } key)
                keyed.Add(Key(key, trace));
            else if (trace.HasHeader)
                warnings.Add("Traces with no record number, time or source position belong to no shot, and were left out.");
        }
        traces.Clear();
        bytes = 0;
        return new TraceBatch(origin, keyed, [.. warnings.Distinct()]);
    }

    private void Add(Trace trace)
    {
        if (!trace.IsAuxiliary)
            ShotAssembler.CheckInterval(trace, origin);
        traces.Add(trace);
        bytes += HeaderBytes + (sizeof(float) * trace.SampleCount);
    }

    private KeyedTrace Key(ShotKey key, Trace trace)
    {
        int twin = last is var (lastKey, lastTwin, before) && lastKey == key && AreTwins(before, trace) ? lastTwin + 1 : 0;
        last = new KeyedTrace(key, twin, trace);
        return last.Value;
    }

    private static bool AreTwins(Trace one, Trace other) => one.IsOfOneShotWith(other) && one.Receiver.IsAt(other.Receiver)
        && (one.Kind, one.IsAuxiliary) == (other.Kind, other.IsAuxiliary)
        && (one.Receiver.IsEntered || one.Channel == other.Channel) && !one.Samples.SequenceEqual(other.Samples);
}
