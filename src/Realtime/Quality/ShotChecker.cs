using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Judges each shot's traces against their neighbours, and the shot against what the line has shown so far.</summary>
internal sealed class ShotChecker(QualitySettings settings)
{
    private LineMemory? learnt;

    // Kept from shot to shot, so a checker serves one thread at a time.
    private TraceState[] states = [];
    private MainsHum? hum;

    /// <summary>Changes nothing: the verdict depends only on the record and on what has been learnt.</summary>
    public ShotVerdict Check(ShotRecord record)
    {
        ShotHeader header = record.Header;
        if (states.Length != header.Traces.Length)
            states = new TraceState[header.Traces.Length];
        using var gather = new Gather(record, states);
        return new ShotTrial(gather, MemoryFor(header), settings).Run(() =>
        {
            if (hum is null || hum.Sampling != (gather.Length, header.SampleInterval))
                hum = new MainsHum(gather.Length, header.SampleInterval, settings);
            return hum;
        });
    }

    /// <summary>Adds a checked shot to the history. Call it once for each shot, in order.</summary>
    public void Learn(ShotHeader header, ShotVerdict verdict)
    {
        // One spoilt record of another length is no new set-up.
        if (verdict.IsUsable || learnt is null)
            learnt = MemoryFor(header);
        learnt.Add(header, verdict);
    }

    private LineMemory MemoryFor(ShotHeader header) =>
        learnt is not null && learnt.Suits(header) ? learnt : new LineMemory(settings, header.SampleInterval, header.SampleCount);
}
