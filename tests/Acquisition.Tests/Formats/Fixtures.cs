using System.Buffers;
using System.IO.Pipelines;
using Field.Acquisition.Formats;
using Field.Simulation.Recorders;

namespace Field.Acquisition.Tests.Formats;

/// <summary>Small shots, their bytes in each format, and ways to read bytes back.</summary>
internal static class Fixtures
{
    public static ShotRecord Shot(int ffid = 7, int channels = 6, int samples = 40, int seed = 0)
    {
        var random = new Random(1000 * seed + ffid);
        Site At(int station) =>
            new() { Position = new Point(500_000 + 20 * station, 4_000_000 + 15 * station), Station = new("", station) };
        var header = new ShotHeader
        {
            Ffid = ffid,
            Origin = "fixture",
            SampleInterval = 0.002,
            SampleCount = samples,
            Unit = SurveyUnit.Metres,
            RecordedAt = new DateTime(2024, 11, 30, 23, 59, 48),
            Source = At(100 + ffid % 1000),
            Traces = [.. Enumerable.Range(1, channels).Select(channel => new TraceHeader(channel, At(100 + ffid % 1000 + channel)))],
        };
        return new ShotRecord(header, [.. header.Traces.Select(_ => (ReadOnlyMemory<float>)Noise(random, samples))]);
    }

    /// <summary>Bell-shaped, and never exactly zero.</summary>
    public static float[] Noise(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => 300 * (random.NextSingle() + random.NextSingle() + random.NextSingle() - 1.5f) + 1e-3f)];

    /// <summary>One file that holds all the shots.</summary>
    public static byte[] Bytes(string format, params ShotRecord[] shots)
    {
        using var stream = new MemoryStream();
        Action<ShotRecord> write = format switch
        {
            "segy" => new SegyWriter(stream, SegyLayout.Of(shots[0].Header)).Write,
            "ibm" => new SegyWriter(stream, SegyLayout.Of(shots[0].Header) with { Floats = FloatKind.Ibm }).Write,
            "su" => new SuWriter(stream).Write,
            "su-big" => new SuWriter(stream, ByteOrder.Big).Write,
            "segd" => shot => SegdWriter.Write(stream, shot),
            "segd3" => shot => SegdWriter.Write(stream, shot, third: true),
            "seg2" => shot => Seg2Writer.Write(stream, shot),
            _ => throw new ArgumentOutOfRangeException(nameof(format)),
        };
        Array.ForEach(shots, write);
        return stream.ToArray();
    }

    public static List<ShotRecord> Read(byte[] bytes, ReaderSettings? settings = null, string origin = "file")
    {
        var (shots, refusal) = TryRead(bytes, settings, origin);
        return refusal is null ? shots : throw refusal;
    }

    public static ShotRecord ReadOne(byte[] bytes, ReaderSettings? settings = null) => Assert.Single(Read(bytes, settings));

    public static BadInputException Refusal(byte[] bytes, ReaderSettings? settings = null) =>
        Assert.IsType<BadInputException>(TryRead(bytes, settings).Refusal);

    public static (List<ShotRecord> Shots, BadInputException? Refusal) TryRead(
        byte[] bytes, ReaderSettings? settings = null, string origin = "file") =>
        TryRead(PipeReader.Create(new ReadOnlySequence<byte>(bytes)), settings, origin);

    public static (List<ShotRecord> Shots, BadInputException? Refusal) TryRead(
        PipeReader pipe, ReaderSettings? settings = null, string origin = "file")
    {
        List<ShotRecord> shots = [];
        try
        {
            foreach (ShotRecord shot in ShotReader.ReadAsync(pipe, origin, settings ?? new()).ToBlockingEnumerable())
                shots.Add(shot);
            return (shots, null);
        }
        catch (BadInputException refusal)
        {
            return (shots, refusal);
        }
    }

    public static async Task<FileSummary> InspectAsync(byte[] bytes)
    {
        await using var reader = new TraceReader(PipeReader.Create(new ReadOnlySequence<byte>(bytes)), "file", new());
        return await FileSummary.ReadAsync(reader, "file", new(), default);
    }

    public static void AssertSameSamples(ShotRecord expected, ShotRecord actual, double tolerance = 0)
    {
        Assert.Equal(expected.Samples.Count, actual.Samples.Count);
        for (int i = 0; i < expected.Samples.Count; i++)
            Assert.Equal(expected.Samples[i].ToArray(), actual.Samples[i].ToArray(), (a, b) => Math.Abs(a - b) <= tolerance * Math.Abs(a));
    }

    public static void AssertWarns(ShotRecord shot, string words) => Assert.Contains(shot.Warnings, warning => warning.Contains(words));
}

/// <summary>Gives its bytes a few more at each read, each lot in a segment of its own, and then ends or fails the test.</summary>
internal sealed class DrippingPipe(byte[] bytes, int step, bool ends = true) : PipeReader
{
    private Segment? last;
    private SequencePosition? consumed;
    private int given;

    public override ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default)
    {
        Assert.True(ends || given < bytes.Length, "The reader waited for more bytes.");
        int count = Math.Min(step, bytes.Length - given);
        last = new Segment(bytes.AsMemory(given, count), last);
        given += count;
        SequencePosition start = consumed ??= new SequencePosition(last, 0);
        var buffer = new ReadOnlySequence<byte>((Segment)start.GetObject()!, start.GetInteger(), last, count);
        return new(new ReadResult(buffer, isCanceled: false, isCompleted: count == 0));
    }

    public override void AdvanceTo(SequencePosition consumed) => this.consumed = consumed;

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined) => this.consumed = consumed;

    public override bool TryRead(out ReadResult result) => throw new NotSupportedException();

    public override void CancelPendingRead() => throw new NotSupportedException();

    public override void Complete(Exception? exception = null)
    {
    }

    private sealed class Segment : ReadOnlySequenceSegment<byte>
    {
        public Segment(ReadOnlyMemory<byte> memory, Segment? previous)
        {
            (Memory, RunningIndex) = (memory, previous is null ? 0 : previous.RunningIndex + previous.Memory.Length);
            previous?.Next = this;
        }
    }
}
