using System.Buffers;

namespace Field.Acquisition;

/// <summary>Room for many arrays that are all done with at once. If it is never recycled, it is ordinary garbage.</summary>
internal sealed class PooledFloats
{
    // Slabs double between these lengths, so that a hammer shot takes little, and a large one leaves little of its last unused.
    private const int ShortestSlab = 1 << 14, LongestSlab = 1 << 18;

    private readonly List<float[]> slabs = [];
    private Memory<float> room;

    /// <summary>It holds whatever was there before.</summary>
    public Memory<float> Take(int length)
    {
        if (room.Length < length)
        {
            int usual = Math.Clamp(2 * (slabs.LastOrDefault()?.Length ?? 0), ShortestSlab, LongestSlab);
            slabs.Add(ArrayPool<float>.Shared.Rent(Math.Max(usual, length)));
            room = slabs[^1];
        }
        Memory<float> taken = room[..length];
        room = room[length..];
        return taken;
    }

    /// <summary>Gives back all that was taken, which must not be used again.</summary>
    public void Recycle()
    {
        slabs.ForEach(slab => ArrayPool<float>.Shared.Return(slab));
        slabs.Clear();
        room = default;
    }
}
