using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Refinement.Dix;

namespace Field.Realtime.Tests.Velocity.Solvers;

public sealed class ConjugateGradientsTests
{
    // (m0 − 1)² + (m1 − 4)² + (m1 − m0)² is least, at 3, where m = (2, 3).
    private static readonly Goal[] Goals = [new(new Roughness(2, [1]), [1, 4]), new(new Roughness(2, [-1, 1]), [0])];

    [Fact]
    public void Two_unknowns_take_two_steps_from_any_guess()
    {
        float[] model = [7, -5];
        SearchResult result = new ConjugateGradients().Solve(Goals, model, CancellationToken.None);
        Assert.Equal((2, true), (result.Iterations, result.Converged));
        Assert.Equal(1.5, result.Cost, 1e-4);
        Assert.Equal(2, model[0], 1e-4);
        Assert.Equal(3, model[1], 1e-4);
    }

    [Fact]
    public void The_exact_inverse_as_preconditioner_takes_one_step()
    {
        var normal = new BandedCholesky();
        normal.Reset(2, 1);
        foreach (Goal goal in Goals)
            ((Roughness)goal.Operator).AddNormal(normal);
        normal.Factor(CancellationToken.None);
        SearchResult result = new ConjugateGradients { Preconditioner = normal.Solve }.Solve(Goals, new float[2], CancellationToken.None);
        Assert.Equal((1, true), (result.Iterations, result.Converged));
    }

    [Fact]
    public void It_says_when_it_ran_out_of_steps_or_met_a_NaN()
    {
        Assert.False(new ConjugateGradients { MostIterations = 1 }.Solve(Goals, new float[2], CancellationToken.None).Converged);
        Assert.False(new ConjugateGradients().Solve(Goals, [float.NaN, 0], CancellationToken.None).Converged);
    }
}
