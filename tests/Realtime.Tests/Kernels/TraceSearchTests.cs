using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class TraceSearchTests
{
    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Every_width_stops_where_the_scalar_twin_does_from_any_start(int lanes)
    {
        var random = new Random(lanes);
        foreach (int length in Twins.Lengths)
        {
            Span<float> values = Twins.Noise(random, length).Span;
            for (int from = 0; from <= length; from++)
            {
                Assert.Equal(
                    TraceSearch.NextReaching(values, from, 0.49f, KernelWidth.Scalar),
                    TraceSearch.NextReaching(values, from, 0.49f, (KernelWidth)lanes));
                Assert.Equal(
                    TraceSearch.NextStandingOut(values, from, 0.3f, 1.8f, 1 + (from % 3), 4, KernelWidth.Scalar),
                    TraceSearch.NextStandingOut(values, from, 0.3f, 1.8f, 1 + (from % 3), 4, (KernelWidth)lanes));
            }
        }
    }

    [Fact]
    public void A_value_stands_out_only_if_it_has_no_like_neighbour()
    {
        float[] values = new float[99];
        (values[20], values[25], values[40], values[60], values[98]) = (1, -0.4f, 0.1f, -1, 1);
        Assert.Equal(60, TraceSearch.NextStandingOut(values, 0, 0.5f, 3, 1, 4, KernelWidths.Widest));
        Assert.Equal(98, TraceSearch.NextStandingOut(values, 61, 0.5f, 3, 1, 4, KernelWidths.Widest));
        Assert.Equal(25, TraceSearch.NextReaching(values, 21, 0.4f, KernelWidths.Widest));
        Assert.Equal(-1, TraceSearch.NextReaching(values, 0, 2, KernelWidths.Widest));
    }
}
