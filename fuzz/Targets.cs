using System.Buffers;
using System.IO.Pipelines;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Acquisition.Geometry;
using Field.Appliance.Settings;
using Field.Office.Functions;
using Field.Realtime.Engine;
using Field.Storage.Journals;
using Field.Storage.Tests;

namespace Field.Fuzz;

/// <summary>Each parser, from bytes to whatever its callers go on to use.</summary>
internal static class Targets
{
    /// <summary>Parts one input into the files of a plan.</summary>
    public const byte FileSeparator = 0x1C;

    public static string JournalPath { get; } = Path.Combine(MemoryDisk.Root, "journal");

    public static void Run(string target, byte[] input)
    {
        switch (target)
        {
            case "records":
                Records(input);
                break;
            case "plan":
                Plan(input);
                break;
            case "settings":
                SettingsFile.Parse("fuzz.toml", input);
                break;
            case "functions":
                FunctionFile.Parse("fuzz.txt", input, new OfficeSettings());
                break;
            case "journal":
                Journal(input);
                break;
            default:
                throw new ArgumentException($"There is no target '{target}'.", nameof(target));
        }
    }

    private static void Records(byte[] input)
    {
        PipeReader pipe = PipeReader.Create(new ReadOnlySequence<byte>(input));
        foreach (ShotRecord shot in ShotReader.ReadAsync(pipe, "fuzz", new ReaderSettings()).ToBlockingEnumerable())
        {
            ShotHeader header = shot.Header;
            if (!(header.SampleInterval > 0) || shot.Samples.Count != header.Traces.Length
                || shot.Samples.Any(trace => trace.Length != header.SampleCount))
                throw new InvalidOperationException("The reader gave a record that contradicts itself.");
            SurveyPlan.Empty.Place(header);
        }
    }

    private static void Plan(byte[] input)
    {
        string[] names = ["shots.txt", "receivers.txt", "spreads.txt"];
        List<PlanFile> files = [];
        foreach (Range part in input.AsSpan().Split(FileSeparator))
            files.Add(new PlanFile(names[files.Count % names.Length], input[part]));
        SurveyPlan.Parse(files, new GeometrySettings()).Place(Seeds.Line.Header(0));
    }

    // A fuzzer cannot forge checksums, so the input is read both as a whole journal and as the head of sound entries.
    private static void Journal(byte[] input)
    {
        MemoryDisk disk = new() { [JournalPath] = input };
        using (JournalFile file = new(disk.Open(JournalPath, write: true)))
        {
            file.Scan([]);
            file.Append(
                EntryKind.Shot, input, new byte[4 * SamplePacking.Length(Seeds.Line.SampleCount)], SamplePacking.Codec, default, (1, 1));
            file.Append(EntryKind.Events, input, [], 0, default);
        }
        using Journal journal = new(disk.Open(JournalPath, write: false));
        journal.FindSettings();
        foreach ((LineEvent happened, long position) in journal.Replay())
        {
            if (happened is LineEvent.ShotTaken shot)
                journal.ReadSamples(position, shot.Header);
        }
    }
}
