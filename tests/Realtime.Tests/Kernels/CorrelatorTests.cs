using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class CorrelatorTests
{
    [Fact]
    public void The_twin_is_the_sum_of_products()
    {
        var (one, other) = Apply([1, 2], 3, KernelWidth.Scalar, [1, 10, 100, 1000], [0, 0, 1]);
        Assert.Equal([21, 210, 2100, 0, 2, 1], (float[])[.. one, .. other]);
    }

    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Every_width_agrees_with_the_twin(int width)
    {
        Random random = new(width);
        foreach (int length in Twins.Lengths)
        {
            foreach (int lags in new[] { 1, 16, 61, 300 })
            {
                float[] pilot = Twins.Noise(random, length).ToArray();
                Memory<float> one = Twins.Noise(random, length + lags + random.Next(-1, 3)), other = Twins.Noise(random, length);
                var (twin, vector) = (Apply(pilot, lags, KernelWidth.Scalar, one.Span, other.Span),
                    Apply(pilot, lags, (KernelWidth)width, one.Span, other.Span));
                Twins.Alike([.. twin.One, .. twin.Other], [.. vector.One, .. vector.Other], 1e-5);
            }
        }
    }

    [Theory]
    [InlineData(1e30f), InlineData(0), InlineData(float.NaN), InlineData(float.PositiveInfinity)]
    public void A_trace_is_not_harmed_by_the_one_that_goes_with_it(float size)
    {
        Random random = new(1);
        float[] pilot = Twins.Noise(random, 100).ToArray(), faint = [.. Twins.Noise(random, 160).ToArray().Select(x => 1e-6f * x)];
        var (one, other) = Apply(pilot, 60, KernelWidths.Widest, faint, [.. faint.Select(x => size * x)]);

        Twins.Alike(Apply(pilot, 60, KernelWidth.Scalar, faint, []).One, one, 1e-11);
        Assert.Equal((size == 0, !float.IsFinite(size)), (other.All(x => x == 0), other.All(float.IsNaN)));
    }

    private static (float[] One, float[] Other) Apply(
        float[] pilot, int lags, KernelWidth width, ReadOnlySpan<float> one, ReadOnlySpan<float> other)
    {
        Correlator kernel = new(pilot, lags, width);
        float[] first = new float[lags], second = new float[lags];
        kernel.Apply(one, other, first, second, [.. Enumerable.Repeat(float.NaN, kernel.Room)]);
        return (first, second);
    }
}
