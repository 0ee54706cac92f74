using CsCheck;
using Field.Realtime.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class MoveoutSumTests
{
    [Theory]
    [InlineData(4)]
    [InlineData(8)]
    [InlineData(16)]
    public void Every_vector_width_equals_the_scalar_twin(int lanes) =>
        Gen.Select(Gen.Int[2, 700], Gen.Double[-0.1, 0.3], Gen.Int[1, TraceBatch.Capacity], Gen.Int).Sample(
            (samples, delay, traces, seed) =>
            {
                var random = new Random(seed);
                var batch = new TraceBatch(new SquaredTimeGrid(new Axis(delay, 0.004, samples), hasFineEnds: seed % 2 == 0));
                for (int trace = 0; trace < traces; trace++)
                {
                    int mute = random.Next(samples), end = random.Next(mute, samples + 1);
                    float[] values = [.. Enumerable.Range(0, samples).Select(i => i >= mute && i < end ? random.NextSingle() - 0.5f : 0)];
                    batch.Add(values, trace == 0 ? 0 : 3000 * random.NextDouble());
                }
                double[] slownesses = [1 / 340.0, 1 / 1500.0, 1 / 2222.0, 1 / 6000.0];
                AlignedFloats plain = new(MoveoutSum.Rows * batch.Grid.Cells * slownesses.Length), vector = new(plain.Length);
                MoveoutSum.Add(batch, slownesses, plain, KernelWidth.Scalar);
                MoveoutSum.Add(batch, slownesses, vector, (KernelWidth)lanes);
                Assert.Equal(plain.Span.ToArray(), vector.Span.ToArray(), (a, b) => Math.Abs(a - b) < 1e-5);
            },
            seed: "0N0XIzNsQ0O2",
            iter: 40,
            threads: 1);

    [Theory]
    [InlineData(4)]
    [InlineData(8)]
    [InlineData(16)]
    public void Convolution_at_every_width_equals_the_scalar_twin_on_odd_lengths_and_starts(int lanes)
    {
        var random = new Random(lanes);
        float[] input = [.. Enumerable.Range(0, 300).Select(_ => random.NextSingle() - 0.5f)];
        foreach (int length in (int[])[0, 1, 15, 16, 17, 63, 64, 65, 131, 257])
        {
            float[] plain = new float[length], vector = new float[length + 2];
            Convolution.Apply(input.AsSpan(3), input.AsSpan(7, 21), plain, KernelWidth.Scalar);
            Convolution.Apply(input.AsSpan(3), input.AsSpan(7, 21), vector.AsSpan(1, length), (KernelWidth)lanes);
            Assert.Equal([0, .. plain, 0], vector, (a, b) => Math.Abs(a - b) < 1e-5);
        }
    }
}
