namespace Field.Simulation.Signal;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood, 2014): the same numbers on every runtime, from any three keys, with no set-up cost.
/// </summary>
internal struct Dice
{
    private ulong state;

    public Dice(int seed, int first, int second = 0)
    {
        state = (uint)seed;
        state = Next() + (uint)first;
        state = Next() + (uint)second;
        state = Next();
    }

    public double Between(double low, double high) => low + ((high - low) * (Next() >> 11) / (1UL << 53));

    /// <summary>Close to normal, with unit variance: the sum of four uniform numbers.</summary>
    public float Normal()
    {
        ulong bits = Next();
        int sum = (short)bits + (short)(bits >> 16) + (short)(bits >> 32) + (short)(bits >> 48);
        return (sum + 2) * (1.7320508f / 65536);
    }

    private ulong Next()
    {
        ulong z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
