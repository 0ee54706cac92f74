using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class FilterTests
{
    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Convolution_at_every_width_is_within_1e_5_of_the_scalar_twin(int lanes)
    {
        var random = new Random(lanes);
        foreach (int length in Twins.Lengths)
        {
            Memory<float> input = Twins.Noise(random, length + 20), taps = Twins.Noise(random, 21);
            foreach (int[] lags in (int[][])[[], [.. Enumerable.Range(0, 21).Select(_ => random.Next(21))]])
            {
                float[] Filter(KernelWidth width) =>
                    Twins.Written(new float[length], output => Convolution.Apply(input.Span, taps.Span, lags, output, width));
                Twins.Alike(Filter(KernelWidth.Scalar), Filter((KernelWidth)lanes), 1e-5);
            }
        }
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(61)]
    public void A_lag_beyond_the_input_is_refused(int lag) => Assert.Throws<ArgumentOutOfRangeException>(
        () => Convolution.Apply(new float[260], [1f], [lag], new float[200], KernelWidths.Widest));

    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Decimation_at_every_width_is_within_1e_5_of_the_scalar_twin_even_off_the_ends(int lanes)
    {
        var random = new Random(lanes);
        foreach (int factor in (int[])[1, 2, 3, 4, 7])
        {
            Decimation plain = new(factor, KernelWidth.Scalar), vector = new(factor, (KernelWidth)lanes);
            foreach (int length in (int[])[.. Twins.Lengths, 65, 3])
            {
                Memory<float> input = Twins.Noise(random, factor * length), taps = Twins.Noise(random, random.Next(1, 1 + (8 * factor)));
                foreach (int first in (int[])[-9000, -37, 0, 5, 9000])
                {
                    Twins.Alike(
                        Twins.Written(new float[length], output => plain.Apply(input.Span, first, taps.Span, output)),
                        Twins.Written(new float[length], output => vector.Apply(input.Span, first, taps.Span, output)),
                        1e-5);
                }
            }
        }
    }

    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Gain_at_every_width_is_within_1e_4_of_the_scalar_twin_across_80_decibels(int lanes)
    {
        var random = new Random(lanes);
        foreach (int window in (int[])[0, 1, 2, 8, 15, 99, 100, 5000])
        {
            AutomaticGain plain = new(1001, window, KernelWidth.Scalar), vector = new(1001, window, (KernelWidth)lanes);
            foreach (int length in Twins.Lengths)
            {
                Span<float> trace = Twins.Noise(random, length).Span;
                Scaling.Apply(trace[(length / 3)..], 1e-4f, 0, trace[(length / 3)..], KernelWidth.Scalar);
                Twins.Alike(Twins.Written(trace, plain.Apply), Twins.Written(trace, vector.Apply), 1e-4);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Scaling_at_every_width_equals_the_scalar_twin_exactly(int lanes)
    {
        foreach (int length in Twins.Lengths)
        {
            Span<float> trace = Twins.Noise(new Random(length), length).Span;
            Assert.Equal(
                Twins.Written(trace, all => Scaling.Apply(all, 3.3f, 0.1f, all, KernelWidth.Scalar)),
                Twins.Written(trace, all => Scaling.Apply(all, 3.3f, 0.1f, all, (KernelWidth)lanes)));
        }
    }
}
