using System.Buffers;
using System.IO.Pipelines;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime.Engine;
using Field.Simulation;

namespace Field.Appliance.Pipeline;

/// <summary>
/// The first shot would take several times as long as the others, for loading and compiling the checks. So a box that is starting puts
/// two tiny simulated shots through an engine of their own, which is then thrown away.
/// </summary>
internal static class WarmUp
{
    private static readonly Lazy<Task<LineSnapshot>> Once = new(() => Task.Run(RunAsync));

    /// <summary>Nothing need wait for it.</summary>
    public static Task<LineSnapshot> Begin() => Once.Value;

    private static async Task<LineSnapshot> RunAsync()
    {
        LineEngine engine = new("", new LineSettings(), new NoStore());
        foreach (ShotRecord made in (SimulatedLine.Land with { Channels = 24, SampleCount = 300, ShotCount = 2 }).Shots())
        {
            using MemoryStream file = new();
            SegyWriter.WriteFile(file, made, FloatKind.Ibm);
            PipeReader pipe = PipeReader.Create(new ReadOnlySequence<byte>(file.ToArray()));
            ShotRecord record = await ShotReader.ReadAsync(pipe, "", new ReaderSettings()).SingleAsync();
            engine.Apply(engine.Judge(record, ShotDigest.Of(record)).Taken, engine.Arrivals);
            engine.Reconcile(default);
        }
        return engine.Publish(TimeSpan.Zero);
    }

    private sealed class NoStore : IShotStore
    {
        public LineEvent.Judged? ReadJudged(long position) => null;

        public ShotRecord? ReadSamples(long position, ShotHeader header) => null;
    }
}
