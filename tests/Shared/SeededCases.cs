using CsCheck;

namespace Field.Tests;

internal static class SeededCases
{
    /// <summary>The same cases in every run on one thread. CsCheck's own seed fixes only the first case.</summary>
    public static Gen<T> Seeded<T>(this Gen<T> cases) => new Repeatable<T>(cases);

    private sealed class Repeatable<T>(Gen<T> cases) : Gen<T>
    {
        private readonly PCG random = new(1, 1);

        public override T Generate(PCG pcg, Size? min, out Size size) => cases.Generate(random, min, out size);
    }
}
