using Field.Realtime.Numerics.Solvers;
using MathNet.Numerics.LinearAlgebra;

namespace Field.Realtime.Tests.Velocity;

public sealed class SolverTests
{
    [Theory]
    [InlineData(1, 5)]
    [InlineData(2, 1)]
    [InlineData(9, 0)]
    [InlineData(30, 1)]
    [InlineData(41, 7)]
    [InlineData(90, 37)]
    [InlineData(203, 11), InlineData(203, 70)]
    [InlineData(25, 60)]
    public void The_band_solve_equals_a_dense_one(int size, int reach)
    {
        var random = new Random(size);
        Matrix<double> dense = Matrix<double>.Build.Dense(size, size);
        var band = new BandedCholesky();
        band.Reset(size, reach);
        for (int row = 0; row < size; row++)
        {
            for (int column = Math.Max(0, row - reach); column <= row; column++)
                band[row, column] = dense[row, column] = dense[column, row] = random.NextDouble() - 0.5 + (row == column ? reach + 1 : 0);
        }
        double[] values = [.. Enumerable.Range(0, size).Select(_ => random.NextDouble())];
        double[] expected = [.. dense.Solve(Vector<double>.Build.DenseOfArray(values))];
        band.Factor(CancellationToken.None);
        band.Solve(values);
        Assert.Equal(expected, values, (a, b) => Math.Abs(a - b) < 1e-10);
    }

    [Fact]
    public void Lbfgs_finds_the_bottom_of_Rosenbrocks_valley()
    {
        double[] point = [-1.2, 1];
        Assert.True(new Lbfgs { MostIterations = 1000, Tolerance = 1e-14, LongestStep = 0.5 }.Minimise(
            Rosenbrock, point, CancellationToken.None).Converged);
        Assert.Equal([1, 1], point, (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Fact]
    public void Lbfgs_keeps_its_best_point_and_says_so_when_it_runs_out_of_iterations()
    {
        double[] point = [-1.2, 1];
        SearchResult result = new Lbfgs { MostIterations = 3, LongestStep = 0.5 }.Minimise(Rosenbrock, point, CancellationToken.None);
        Assert.False(result.Converged);
        Assert.Equal(Rosenbrock(point, new double[2]), result.Cost);
        Assert.True(result.Cost < 24);
    }

    [Fact]
    public void Lbfgs_stays_where_it_is_when_the_cost_is_not_a_number()
    {
        double[] point = [2];
        Assert.False(new Lbfgs().Minimise((_, gradient) => gradient[0] = double.NaN, point, CancellationToken.None).Converged);
        Assert.Equal(2, point[0]);
    }

    private static double Rosenbrock(ReadOnlySpan<double> p, Span<double> gradient)
    {
        double wall = p[1] - (p[0] * p[0]);
        (gradient[0], gradient[1]) = ((-400 * wall * p[0]) - (2 * (1 - p[0])), 200 * wall);
        return (100 * wall * wall) + ((1 - p[0]) * (1 - p[0]));
    }
}
