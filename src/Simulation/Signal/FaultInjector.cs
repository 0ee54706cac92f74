using System.Numerics.Tensors;

namespace Field.Simulation.Signal;

/// <summary>Spoils a finished trace as a bad sensor would.</summary>
internal sealed class FaultInjector(AmbientNoise noise, double mainsCyclesPerSample)
{
    public void Apply(ReceiverFault fault, Span<float> trace, Dice dice)
    {
        double rms = TensorPrimitives.Norm<float>(trace) / Math.Sqrt(trace.Length);
        float peak = Math.Abs(TensorPrimitives.MaxMagnitude<float>(trace));
        int somewhere = (int)(trace.Length * dice.Between(0.3, 0.95));
        switch (fault.Kind)
        {
            case ReceiverFaultKind.Dead or ReceiverFaultKind.CutCable:
                trace.Clear();
                break;
            case ReceiverFaultKind.Weak:
                TensorPrimitives.Multiply(trace, (float)(fault.Size ?? 0.03), trace);
                break;
            case ReceiverFaultKind.Noisy:
                noise.AddTo(trace, rms * (fault.Size ?? 8), dice);
                break;
            case ReceiverFaultKind.Reversed:
                TensorPrimitives.Negate(trace, trace);
                break;
            case ReceiverFaultKind.Hum:
                double phase = dice.Between(0, Math.Tau), amplitude = Math.Sqrt(2) * rms * (fault.Size ?? 2);
                for (int i = 0; i < trace.Length; i++)
                    trace[i] += (float)(amplitude * Math.Sin(phase + (Math.Tau * mainsCyclesPerSample * i)));
                break;
            case ReceiverFaultKind.Spike:
                trace[somewhere] = Math.Sign(dice.Between(-1, 1)) * peak * (float)(fault.Size ?? 10);
                break;
            case ReceiverFaultKind.Clipped:
                float limit = peak * (float)Math.Abs(fault.Size ?? 0.15);
                foreach (ref float sample in trace)
                    sample = Math.Clamp(sample, -limit, limit);
                break;
            case ReceiverFaultKind.Bias:
                TensorPrimitives.Add(trace, (float)(rms * (fault.Size ?? 2)), trace);
                break;
            case ReceiverFaultKind.Nan:
                trace.Slice(somewhere, (int)Math.Clamp(fault.Size ?? 5, 1, trace.Length - somewhere)).Fill(float.NaN);
                break;
        }
    }
}
