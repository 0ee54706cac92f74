using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Field.Realtime.Numerics.Paging;

/// <summary>How one kind of record becomes bytes, always as many, and comes back from them and its key.</summary>
internal sealed record RecordLayout<T>(int Length, Action<T, RecordWriter> Write, Func<int, RecordReader, T> Read);

/// <summary>Puts values one after another, in this machine's byte order.</summary>
internal ref struct RecordWriter(Span<byte> bytes)
{
    private Span<byte> rest = bytes;

    public void One<T>(T value) where T : unmanaged => Many<T>([value]);

    public void Many<T>(scoped ReadOnlySpan<T> values) where T : unmanaged
    {
        MemoryMarshal.AsBytes(values).CopyTo(rest);
        rest = rest[(values.Length * Unsafe.SizeOf<T>())..];
    }
}

internal ref struct RecordReader(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> rest = bytes;

    public T One<T>() where T : unmanaged => MemoryMarshal.Read<T>(Take(Unsafe.SizeOf<T>()));

    public T[] Many<T>(int count) where T : unmanaged
    {
        T[] values = GC.AllocateUninitializedArray<T>(count);
        Take(count * Unsafe.SizeOf<T>()).CopyTo(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    private ReadOnlySpan<byte> Take(int length)
    {
        ReadOnlySpan<byte> taken = rest[..length];
        rest = rest[length..];
        return taken;
    }
}
