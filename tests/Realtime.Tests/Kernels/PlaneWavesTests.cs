using Field.Realtime.Numerics;

namespace Field.Realtime.Tests.Kernels;

public sealed class PlaneWavesTests
{
    [Theory]
    [InlineData(20)]
    [InlineData(34)]
    [InlineData(101)]
    public void Summed_products_give_the_windows_of_the_scalar_twin(int length)
    {
        const int Reach = 6;
        Random random = new(length);
        float[][] traces =
            [.. Enumerable.Range(0, 3).Select(_ => Enumerable.Range(0, length).Select(_ => random.NextSingle() - 0.5f).ToArray())];
        float[] products = new float[PlaneWaves.Sums * length];
        PlaneWaves.AddProducts(traces[0], traces[1], 2, products);
        PlaneWaves.AddProducts(traces[1], traces[2], 3, products);
        for (int centre = 0; centre < length; centre++)
        {
            PairSums one = default, other = default, both = default;
            PlaneWaves.Quartic(traces[0], traces[1], centre, Reach, 1, one);
            PlaneWaves.Quartic(traces[1], traces[2], centre, Reach, 1, other);
            PlaneWaves.Window(products, 5, centre, Reach, both);
            for (int sum = 0; sum < PlaneWaves.Sums; sum++)
                Assert.Equal((2 * one[sum]) + (3 * other[sum]), both[sum], 1e-4f);
        }
    }
}
