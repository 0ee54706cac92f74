using CsCheck;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class MoveoutSumTests
{
    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Every_vector_width_equals_the_scalar_twin(int lanes) =>
        Gen.Select(Gen.Int[2, 700], Gen.Double[-0.1, 0.3], Gen.Int[1, TraceBatch.Capacity], Gen.Int).Seeded().Sample(
            (samples, delay, traces, seed) =>
            {
                var random = new Random(seed);
                var batch = NewBatch(new Axis(delay, 0.004, samples), random);
                for (int trace = 0; trace < traces; trace++)
                {
                    int mute = random.Next(samples), end = random.Next(mute, samples + 1);
                    float[] values = [.. Enumerable.Range(0, samples).Select(i => i >= mute && i < end ? random.NextSingle() - 0.5f : 0)];
                    batch.Add(values, trace == 0 ? 0 : trace == 5 ? 1e200 : 3000 * random.NextDouble());
                }
                double[] slownesses =
                    [1e300, 1 / 340.0, .. Enumerable.Range(0, random.Next(20)).Select(_ => 1 / (1000 + (5000 * random.NextDouble()))), 0];
                AlignedFloats plain = new(MoveoutSum.Rows * batch.Grid.Cells * slownesses.Length), vector = new(plain.Length);
                MoveoutSum.Add(batch, slownesses, plain, KernelWidth.Scalar);
                MoveoutSum.Add(batch, slownesses, vector, (KernelWidth)lanes);
                Assert.Equal(plain.Span.ToArray(), vector.Span.ToArray(), (a, b) => Math.Abs(a - b) < 1e-5);
            },
            iter: 40,
            threads: 1);

    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Nothing_of_an_earlier_batch_is_read_whatever_the_range_of_slownesses(int lanes) =>
        Gen.Select(Gen.Int[50, 900], Gen.Double[300, 5000], Gen.Int).Seeded().Sample(
            (samples, slowest, seed) =>
            {
                var random = new Random(seed);
                var batch = NewBatch(new Axis(0, 0.004, samples), random);
                int mute = random.Next(samples / 2), end = random.Next(mute, samples + 1);
                batch.Add(Enumerable.Range(0, samples).Select(i => i >= mute && i < end ? 1f : 0).ToArray(), 3000 * random.NextDouble());
                double[] slownesses = [.. Enumerable.Range(0, 30).Select(i => 1 / (slowest * (1 + (0.01 * i))))];
                AlignedFloats plain = new(MoveoutSum.Rows * batch.Grid.Cells * slownesses.Length), vector = new(plain.Length);
                batch.Phased.Span.Fill(float.NaN);
                MoveoutSum.Add(batch, slownesses, plain, KernelWidth.Scalar);
                MoveoutSum.Add(batch, slownesses, vector, (KernelWidth)lanes);
                Assert.Equal(plain.Span.ToArray(), vector.Span.ToArray(), (a, b) => Math.Abs(a - b) < 1e-5);
            },
            iter: 100,
            threads: 1);

    [Fact]
    public void A_record_that_starts_just_before_its_fine_tail_has_a_grid_of_the_usual_size()
    {
        foreach (double delay in Enumerable.Range(0, 200).Select(i => 0.1 + (i / 997.0)))
            Assert.InRange(new SquaredTimeGrid(new Axis(delay, 0.004, 21), hasFineEnds: true).TraceLength, 21, 500);
    }

    private static TraceBatch NewBatch(Axis time, Random random) =>
        new(new SquaredTimeGrid(time, hasFineEnds: random.Next(2) == 0), random.Next(2) == 0 ? PhasedPlanes.Halves : PhasedPlanes.Quarters);
}
