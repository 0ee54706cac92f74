using CsCheck;
using Field.Storage.Journals;

namespace Field.Storage.Tests.Journals;

public sealed class SamplePackingTests
{
    [Fact]
    public void Every_sample_is_kept_to_84_dB_below_its_blocks_peak() =>
        Gen.Select(Gen.Float[-1, 1].Array[0, 150], Gen.Int[-30, 38]).Seeded().Sample((values, decade) =>
        {
            float[] trace = [.. values.Select((value, i) => value * MathF.Pow(10, decade) / (1 + (i * i)))], back = RoundTrip(trace);
            for (int i = 0; i < trace.Length; i++)
            {
                float peak = trace.Skip(i / 32 * 32).Take(32).Max(Math.Abs);
                Assert.True(Math.Abs(back[i] - trace[i]) <= Math.Max(peak / 16384, 1e-37), $"{trace[i]} came back as {back[i]}");
            }
        }, iter: 300, threads: 1);

    [Fact]
    public void Sixteen_bit_recordings_are_kept_exactly()
    {
        float[] trace = [.. Enumerable.Range(0, 101).Select(i => (float)((i * 7919 % 65535) - 32767))];

        Assert.Equal(trace, RoundTrip(trace));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(70)]
    public void What_is_not_a_number_stays_so_and_spoils_no_neighbour(int length)
    {
        float[] trace = [float.NaN, .. Enumerable.Repeat(0.5f, length - 2), float.NegativeInfinity];

        Assert.Equal([float.NaN, .. trace[1..^1], float.NaN], RoundTrip(trace));
    }

    [Fact]
    public void The_largest_floats_stay_finite() =>
        Assert.All(RoundTrip([float.MaxValue, float.MinValue]), back => Assert.True(float.IsFinite(back)));

    private static float[] RoundTrip(float[] trace)
    {
        // At an odd address, as every other trace of a shot may be.
        Span<byte> packed = new byte[SamplePacking.Length(trace.Length) + 1].AsSpan(1);
        float[] back = new float[trace.Length];
        SamplePacking.Pack(trace, packed);
        SamplePacking.Unpack(packed, back);
        return back;
    }
}
