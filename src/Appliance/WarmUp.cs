using System.Buffers;
using System.IO.Pipelines;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Storage.Disks;
using Field.Storage.Journals;

namespace Field.Appliance;

/// <summary>
/// The first shots would take several times as long as the others, for loading and compiling code. So a box that is starting puts
/// two tiny simulated shots through an engine, a journal and an imager of their own, which are then thrown away.
/// </summary>
internal static class WarmUp
{
    private static readonly Lazy<Task<LineSnapshot>> Once = new(() => Task.Run(RunAsync));

    /// <summary>Nothing need wait for it.</summary>
    public static Task<LineSnapshot> Begin() => Once.Value;

    private static async Task<LineSnapshot> RunAsync()
    {
        using Journal journal = new(new FileInMemory());
        LineEngine engine = new("", new LineSettings(), journal);
        foreach (ShotRecord made in (SimulatedLine.Land with { Channels = 24, SampleCount = 300, ShotCount = 2 }).Shots())
        {
            using MemoryStream file = new();
            SegyWriter.WriteFile(file, made, FloatKind.Ibm);
            PipeReader pipe = PipeReader.Create(new ReadOnlySequence<byte>(file.ToArray()));
            ShotRecord record = await ShotReader.ReadAsync(pipe, "", new ReaderSettings()).SingleAsync();
            LineEvent.ShotTaken taken = engine.Judge(record, ShotDigest.Of(record)).Taken;
            engine.Apply(taken, journal.Append(taken, record, TimeSpan.Zero));
            engine.Reconcile(default);
            engine.Publish(TimeSpan.Zero);
        }
        Archive archive = new(engine, journal);
        Imager imager = new(new(), archive);
        foreach (int id in engine.Shots.Keys)
        {
            imager.Add(archive.Read(id)!, engine.Frame!);
            engine.Show(imager.Update(lineIsQuiet: false, CancellationToken.None), isCurrent: true);
        }
        return engine.Publish(TimeSpan.Zero);
    }

    private sealed class Archive(LineEngine engine, Journal journal) : IShotArchive
    {
        public CheckedShot? Read(int id) => engine.Shots[id].Read(journal);
    }

    private sealed class FileInMemory : IDiskFile
    {
        private byte[] content = [];

        public long Length
        {
            get => content.Length;
            set => Array.Resize(ref content, (int)value);
        }

        public bool Read(long position, Span<byte> bytes) =>
            position + bytes.Length <= Length && content.AsSpan((int)position, bytes.Length).TryCopyTo(bytes);

        public void Write(long position, ReadOnlySpan<byte> bytes)
        {
            Length = Math.Max(Length, position + bytes.Length);
            bytes.CopyTo(content.AsSpan((int)position));
        }

        public void Flush()
        {
        }

        public void Dispose()
        {
        }
    }
}
