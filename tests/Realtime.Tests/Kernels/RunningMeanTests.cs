using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class RunningMeanTests
{
    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Every_width_equals_the_scalar_twin_exactly(int lanes)
    {
        var random = new Random(lanes);
        foreach (int length in Twins.Lengths)
        {
            Memory<float> trace = Twins.Noise(random, length), mean = Twins.Noise(random, length);
            trace.Span.Slice(length / 3, length / 4).Clear();
            ushort[] plain = random.GetItems<ushort>([0, 1, 59, 40000, ushort.MaxValue - 1, ushort.MaxValue], length + 2);
            ushort[] live = [.. plain];
            Assert.Equal(
                Twins.Written(mean.Span, into => RunningMean.Blend(trace.Span, into, plain.AsSpan(1, length), KernelWidth.Scalar)),
                Twins.Written(mean.Span, into => RunningMean.Blend(trace.Span, into, live.AsSpan(1, length), (KernelWidth)lanes)));
            Assert.Equal(plain, live);
        }
    }

    [Fact]
    public void Muted_samples_do_not_dilute_the_mean()
    {
        float[] mean = new float[4];
        ushort[] live = new ushort[4];
        RunningMean.Blend([0, 0, 2, -2], mean, live, KernelWidth.Bits128);
        RunningMean.Blend([0, 5, 4, 2], mean, live, KernelWidth.Bits128);
        Assert.Equal([0, 5, 3, 0], mean);
        Assert.Equal([0, 1, 2, 2], live);
    }
}
