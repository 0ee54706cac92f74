using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Simulation;

namespace Field.Storage.Tests;

/// <summary>Small shots for a journal.</summary>
internal static class Entries
{
    private static readonly SimulatedLine Line = SimulatedLine.Land with { Channels = 4, SampleCount = 70 };

    public static string JobPath { get; } = Path.Combine(MemoryDisk.Root, "lines", "one");

    public static string JournalPath { get; } = Path.Combine(JobPath, "journal");

    /// <summary>Shot 1 is record 101.</summary>
    public static (LineEvent.ShotTaken Taken, ShotRecord Record) Shot(int id)
    {
        ShotRecord record = Line.Shot(id - 1);
        ShotVerdict verdict =
            new(ShotFaults.None, new ShotAttributes(), [.. record.Samples.Select(_ => new TraceVerdict(0, true, 0.1f, 0.1f, 1, 1))]);
        return (new LineEvent.ShotTaken(id, record.Header, verdict, ShotDigest.Of(record)), record);
    }

    public static long Add(this JobFolder job, int id)
    {
        (LineEvent.ShotTaken taken, ShotRecord record) = Shot(id);
        return job.Journal.Append(taken, record, TimeSpan.FromSeconds(id));
    }

    /// <summary>Gives each shot's position, and then the journal's length.</summary>
    public static long[] WriteShots(MemoryDisk disk, int count)
    {
        using JobFolder job = JobFolder.OpenToWrite(disk, JobPath);
        return [.. Enumerable.Range(1, count).Select(id => job.Add(id)), job.Journal.Length];
    }

    public static int[] Ffids(this JobFolder job) =>
        [.. job.Journal.Replay().Select(entry => entry.Event).OfType<LineEvent.ShotTaken>().Select(shot => shot.Header.Ffid)];

    public static void Spoil(this MemoryDisk disk, long from, long to)
    {
        byte[] bytes = disk[JournalPath];
        for (long at = from; at < to; at++)
            bytes[at] ^= 0x55;
        disk[JournalPath] = bytes;
    }
}
