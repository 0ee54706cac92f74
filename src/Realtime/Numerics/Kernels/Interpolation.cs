using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>Reads traces of one length at a table of places, by linear interpolation.</summary>
internal sealed unsafe class Interpolation
{
    private const float Muted = -1;

    private readonly int inputLength;
    private readonly int[] below;
    private readonly float[] shares;

    public Interpolation(int inputLength, int outputLength)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(inputLength, 2);
        this.inputLength = inputLength;
        below = new int[outputLength];
        shares = new float[outputLength];
    }

    /// <summary>Beyond the input's ends, a place takes the sample at the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int output, double place)
    {
        place = place > 0 ? place < inputLength - 1 ? place : inputLength - 1 : 0;
        below[output] = Math.Min((int)place, inputLength - 2);
        shares[output] = (float)(place - below[output]);
    }

    /// <summary>Sets place i to √(i² + (scale × slowness[i])²), muted where that is over <paramref name="stretch"/> times i.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetHyperbola(ReadOnlySpan<float> slowness, float scale, float stretch, KernelWidth width)
    {
        slowness = slowness[..below.Length];
        int done = width switch
        {
            KernelWidth.Bits512 => SetHyperbola<Lanes512>(slowness, scale, stretch),
            KernelWidth.Bits256 => SetHyperbola<Lanes256>(slowness, scale, stretch),
            KernelWidth.Bits128 => SetHyperbola<Lanes128>(slowness, scale, stretch),
            _ => 0,
        };
        for (int i = done; i < slowness.Length; i++)
        {
            float lag = scale * slowness[i], place = MathF.Sqrt(((float)i * i) + (lag * lag));
            (below[i], shares[i]) = place <= stretch * i && place < inputLength - 1 ? ((int)place, place - (int)place) : (0, Muted);
        }
    }

    /// <summary>Fills the output from finite samples, times a gain. No place may be muted.</summary>
    public void Read(ReadOnlySpan<float> input, float gain, Span<float> output, KernelWidth width) =>
        Read(input, gain, output, adds: false, width);

    /// <summary>The same for the whole vectors from one place up to another. The first goes to the start of the output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read<T>(ReadOnlySpan<float> input, float gain, int from, int to, float* output)
        where T : struct, ILanes<T>
    {
        T gains = T.All(gain);
        fixed (float* source = input, weights = shares)
        fixed (int* indices = below)
        {
            for (nint i = from; i < to; i += T.Count, output += T.Count)
                Between(source, indices + i, T.Load(weights + i), gains).Store(output);
        }
    }

    /// <summary>Adds to the output where it is not muted.</summary>
    public void Add(ReadOnlySpan<float> input, Span<float> output, KernelWidth width) => Read(input, 1, output, adds: true, width);

    /// <summary>The adjoint of <see cref="Add"/>. It is scalar, since neighbouring places may share a sample.</summary>
    public void Spread(ReadOnlySpan<float> output, Span<float> input)
    {
        for (int i = 0; i < below.Length; i++)
        {
            if (shares[i] == Muted)
                continue;
            input[below[i]] += (1 - shares[i]) * output[i];
            input[below[i] + 1] += shares[i] * output[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Between<T>(float* samples, int* indices, T share, T gain) where T : struct, ILanes<T>
    {
        T.LoadPairs(samples, indices, out T before, out T after);
        before *= gain;
        return T.MultiplyAdd(share, (after * gain) - before, before);
    }

    private void Read(ReadOnlySpan<float> input, float gain, Span<float> output, bool adds, KernelWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(input.Length, inputLength);
        output = output[..below.Length];
        int done = width switch
        {
            KernelWidth.Bits512 => Read<Lanes512>(input, gain, output, adds),
            KernelWidth.Bits256 => Read<Lanes256>(input, gain, output, adds),
            KernelWidth.Bits128 => Read<Lanes128>(input, gain, output, adds),
            _ => 0,
        };
        for (int i = done; i < output.Length; i++)
        {
            float before = gain * input[below[i]], value = before + (shares[i] * ((gain * input[below[i] + 1]) - before));
            output[i] = !adds ? value : shares[i] == Muted ? output[i] : output[i] + value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Read<T>(ReadOnlySpan<float> input, float gain, Span<float> output, bool adds)
        where T : struct, ILanes<T>
    {
        int length = output.Length & -T.Count; // Rounds down to whole vectors.
        T gains = T.All(gain);
        fixed (float* source = input, target = output, weights = shares)
        fixed (int* indices = below)
        {
            for (nint i = 0; i < length; i += T.Count)
            {
                T share = T.Load(weights + i), value = Between(source, indices + i, share, gains);
                if (adds)
                    value = T.Load(target + i) + (T.LessOrEqual(default, share) & value);
                value.Store(target + i);
            }
        }
        return length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int SetHyperbola<T>(ReadOnlySpan<float> slowness, float scale, float stretch)
        where T : struct, ILanes<T>
    {
        int length = slowness.Length & -T.Count; // Rounds down to whole vectors.
        T index = T.Indices, scales = T.All(scale), limit = T.All(stretch), last = T.All(inputLength - 1);
        fixed (float* slownesses = slowness, weights = shares)
        fixed (int* indices = below)
        {
            for (nint i = 0; i < length; i += T.Count, index += T.All(T.Count))
            {
                T lag = scales * T.Load(slownesses + i), place = T.Sqrt((index * index) + (lag * lag));
                T isLive = T.LessOrEqual(place, limit * index) & T.Less(place, last);
                (isLive & place).Store(indices + i);
                T.Select(isLive, place - T.Floor(place), T.All(Muted)).Store(weights + i);
            }
        }
        return length;
    }
}
