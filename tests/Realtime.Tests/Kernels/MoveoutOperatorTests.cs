using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Kernels;

public sealed class MoveoutOperatorTests
{
    private const int Rows = 48;

    [Theory]
    [InlineData(1), InlineData(2), InlineData(3), InlineData(4), InlineData(5), InlineData(101)]
    public void Its_products_are_the_plain_sums(int count)
    {
        var random = new Random(count);
        int[] cells = [.. Enumerable.Range(0, count).Select(c => (2 * c) + random.Next(2))];
        float[] columns = Noise(count * Rows), model = Noise(2 * count), data = Noise(Rows), weights = Noise(Rows);
        MoveoutOperator g = new(model.Length, Rows, cells, columns);
        IEnumerable<int> rows = Enumerable.Range(0, Rows), stored = Enumerable.Range(0, count);

        float[] forward = [.. rows.Select(row => data[row] + stored.Sum(c => columns[(c * Rows) + row] * model[cells[c]]))];
        Twins.Alike(forward, Twins.Written(data, into => g.Forward(model, into)), 1e-5);

        float[] adjoint = [.. model];
        foreach (int c in stored)
            adjoint[cells[c]] += rows.Sum(row => columns[(c * Rows) + row] * data[row]);
        Twins.Alike(adjoint, Twins.Written(model, into => g.Adjoint(data, into)), 1e-5);

        BandedCholesky normal = new();
        normal.Reset(model.Length, g.Span);
        g.AddNormal(weights, normal, 0, ..model.Length);
        foreach ((int a, int b) in stored.SelectMany(a => stored.Take(a + 1), (a, b) => (a, b)))
        {
            double plain = rows.Sum(row => columns[(a * Rows) + row] * weights[row] * columns[(b * Rows) + row]);
            Assert.Equal(plain, normal[cells[a], cells[b]], 1e-5);
        }

        float[] Noise(int length) => Twins.Noise(random, length).ToArray();
    }
}
