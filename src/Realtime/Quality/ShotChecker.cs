using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Judges each shot's traces against their neighbours, and the shot against what the line has shown so far.</summary>
internal sealed class ShotChecker(QualitySettings settings)
{
    /// <summary>By whether the shots are swept, since a line may mix vibrators and explosives.</summary>
    private readonly Dictionary<bool, LineMemory> learnt = [];

    // Kept from shot to shot, so a checker serves one thread at a time.
    [Transient]
    private TraceState[]? states;

    [Transient]
    private MainsHum? hum;

    /// <summary>Changes nothing: the verdict depends only on the record and on what has been learnt.</summary>
    public ShotVerdict Check(ShotRecord record)
    {
        Component main = new(record.Header);
        ShotVerdict verdict = Check(main.Of(record.Samples), MemoryFor(record.Header), sensorsOnly: false);
        if (main.Header.Traces.Length == record.Header.Traces.Length)
            return verdict;

        TraceVerdict[] all = [.. record.Header.Traces.Select(_ => TraceVerdict.Unchecked)];
        foreach (Component part in (verdict.IsTest ? [] : Component.Others(record.Header)).Append(main))
        {
            ShotVerdict own = part == main ? verdict : Check(part.Of(record.Samples), NewMemory(record.Header), sensorsOnly: true);
            for (int i = 0; i < own.Traces.Length; i++)
                all[part[i]] = own.Traces[i];
        }
        return verdict with { Traces = [.. all] };
    }

    /// <summary>Adds a checked shot to the history. Call it once for each shot, in order.</summary>
    public void Learn(ShotHeader header, ShotVerdict verdict)
    {
        // One spoilt record of another length is no new set-up.
        if (verdict.IsUsable || !learnt.TryGetValue(header.Band is not null, out LineMemory? memory))
            learnt[header.Band is not null] = memory = MemoryFor(header);
        Component main = new(header);
        memory.Add(main.Header, main.Of(verdict));
    }

    public void Forget() => learnt.Clear();

    private ShotVerdict Check(ShotRecord record, LineMemory memory, bool sensorsOnly)
    {
        ShotHeader header = record.Header;
        if (states?.Length != header.Traces.Length)
            states = new TraceState[header.Traces.Length];
        using var gather = new Gather(record, states);
        return new ShotInspection(gather, memory, settings).Run(() =>
        {
            if (hum is null || hum.Sampling != (gather.Length, header.SampleInterval))
                hum = new MainsHum(gather.Length, header.SampleInterval, settings);
            return hum;
        }, sensorsOnly);
    }

    private LineMemory MemoryFor(ShotHeader header) =>
        learnt.TryGetValue(header.Band is not null, out LineMemory? memory) && memory.Suits(header) ? memory : NewMemory(header);

    private LineMemory NewMemory(ShotHeader header) => new(settings, header.SampleInterval, header.SampleCount);
}
