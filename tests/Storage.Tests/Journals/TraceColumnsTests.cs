using System.Buffers;
using System.Buffers.Binary;
using Field.Acquisition;
using Field.Realtime.Shots;
using Field.Storage.Journals;

namespace Field.Storage.Tests.Journals;

public sealed class TraceColumnsTests
{
    private static readonly TraceHeader[] Traces =
        [.. Enumerable.Range(1, 3).Select(channel => new TraceHeader(channel, new Site { Elevation = 9 }) { Cdp = 10 * channel })];

    private static readonly TraceVerdict Verdict = new(TraceFaults.Dead, false, 1, 2, 3, 4);

    [Fact]
    public void A_column_that_a_journal_lacks_gets_its_default_and_the_others_stand()
    {
        var (traces, verdicts) = TraceColumns.Read(Columns(tag => tag is not (12 or 68)), []);

        Assert.Equal(Traces.Select(trace => trace with { Cdp = 0 }), traces);
        Assert.All(verdicts, verdict => Assert.Equal(Verdict with { Rms = float.NaN }, verdict));
    }

    [Fact]
    public void The_channels_alone_are_enough()
    {
        var (traces, verdicts) = TraceColumns.Read(Columns(tag => tag == 1), []);

        Assert.Equal(Traces.Select(trace => new TraceHeader(trace.Channel, default)), traces);
        Assert.All(verdicts, verdict => Assert.Equal((TraceFaults.None, true, float.NaN), (verdict.Faults, verdict.Usable, verdict.Noise)));
    }

    [Fact]
    public void Missing_channels_and_a_cut_column_are_damage()
    {
        Assert.Throws<InvalidDataException>(() => TraceColumns.Read(Columns(tag => tag != 1), []));
        Assert.Throws<InvalidDataException>(() => TraceColumns.Read(Columns(_ => true).AsSpan(..^1), []));
    }

    [Fact]
    public void No_tag_is_used_twice()
    {
        HashSet<byte> tags = [];
        Assert.Empty(Columns(tag => !tags.Add(tag)));
    }

    private static byte[] Columns(Func<byte, bool> keep)
    {
        ArrayBufferWriter<byte> output = new();
        TraceColumns.Write(output, [.. Traces], [Verdict, Verdict, Verdict], []);
        List<byte> kept = [];
        for (ReadOnlySpan<byte> rest = output.WrittenSpan; !rest.IsEmpty;)
        {
            int length = 5 + BinaryPrimitives.ReadInt32LittleEndian(rest[1..]);
            if (keep(rest[0]))
                kept.AddRange(rest[..length]);
            rest = rest[length..];
        }
        return [.. kept];
    }
}
