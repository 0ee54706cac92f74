using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class TraceStatisticsTests
{
    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Sums_at_every_width_are_within_a_millionth_a_sample_of_the_scalar_twin(int lanes)
    {
        var random = new Random(lanes);
        foreach (int length in Twins.Lengths)
        {
            Memory<float> x = Twins.Noise(random, length), y = Twins.Noise(random, length);
            Twins.Alike(Sums(KernelWidth.Scalar), Sums((KernelWidth)lanes), 1e-6 * length);

            float[] Sums(KernelWidth width)
            {
                (float sum, float squares) = TraceStatistics.Moments(x.Span, 0.1f, width);
                (float xy, float xx, float yy) = TraceStatistics.Products(x.Span, y.Span, width);
                return [sum, squares, xy, xx, yy];
            }
        }
    }

    [Fact]
    public void The_twins_give_known_sums()
    {
        Assert.Equal((3, 5), TraceStatistics.Moments([1, 2, 3], 1, KernelWidth.Scalar));
        Assert.Equal((-5, 5, 25), TraceStatistics.Products([1, 2], [3, -4], KernelWidth.Scalar));
    }

    [Theory]
    [InlineData(1)]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void The_range_is_exact_and_shows_a_sample_that_is_not_finite_anywhere(int lanes)
    {
        var random = new Random(lanes);
        foreach (int length in Twins.Lengths)
        {
            Span<float> samples = Twins.Noise(random, length).Span;
            Assert.Equal((samples.ToArray().Min(), samples.ToArray().Max()), TraceStatistics.Range(samples, (KernelWidth)lanes));
            for (int at = 0; at < length; at++)
            {
                samples[at] = at % 2 == 0 ? 2 : -2;
                Assert.Equal(2, TraceStatistics.Peak(samples, (KernelWidth)lanes));
                samples[at] = (at % 3) switch { 0 => float.NaN, 1 => float.PositiveInfinity, _ => float.NegativeInfinity };
                Assert.Equal(float.NaN, TraceStatistics.Peak(samples, (KernelWidth)lanes));
                samples[at] = 0;
            }
        }
    }
}
