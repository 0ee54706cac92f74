namespace Field.Simulation.Signal;

/// <summary>Random noise in a broad band about the signal's frequency, so that no filter can part the two.</summary>
internal sealed class AmbientNoise
{
    private readonly float fast, slow, scale;

    public AmbientNoise(double cyclesPerSample)
    {
        fast = (float)(1 - Math.Exp(-Math.Tau * 2.5 * cyclesPerSample));
        slow = (float)(1 - Math.Exp(-Math.Tau * 0.4 * cyclesPerSample));
        double energy = 0;
        var state = default(State);
        for (int i = 0; i < 20 / slow; i++)
            energy += Math.Pow(Filter(ref state, i == 0 ? 1 : 0), 2);
        scale = (float)(1 / Math.Sqrt(energy));
    }

    public void AddTo(Span<float> trace, double rms, Dice dice)
    {
        if (rms == 0)
            return;
        var state = default(State);
        for (int i = 0; i < 3 / slow; i++)
            Filter(ref state, dice.Normal());
        float gain = scale * (float)rms;
        for (int i = 0; i < trace.Length; i++)
            trace[i] += gain * Filter(ref state, dice.Normal());
    }

    private float Filter(ref State state, float input)
    {
        state.Once += fast * (input - state.Once);
        state.Twice += fast * (state.Once - state.Twice);
        state.Drift += slow * (state.Twice - state.Drift);
        return state.Twice - state.Drift;
    }

    private struct State
    {
        public float Once, Twice, Drift;
    }
}
