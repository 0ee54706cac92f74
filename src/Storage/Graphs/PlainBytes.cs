using System.Runtime.InteropServices;

namespace Field.Storage.Graphs;

/// <summary>The bytes of a struct that holds no references, for code that knows its type only as it runs.</summary>
internal abstract class PlainBytes
{
    public static PlainBytes Of(Type type) => (PlainBytes)Activator.CreateInstance(typeof(Typed<>).MakeGenericType(type))!;

    /// <summary>The array's own memory.</summary>
    public abstract Span<byte> Within(Array items);

    public abstract void Write(BinaryWriter output, object boxed);

    public abstract object Read(BinaryReader input);

    private sealed class Typed<T> : PlainBytes where T : struct
    {
        public override Span<byte> Within(Array items) => MemoryMarshal.AsBytes(((T[])items).AsSpan());

        public override void Write(BinaryWriter output, object boxed) => output.Write(MemoryMarshal.AsBytes<T>([(T)boxed]));

        public override object Read(BinaryReader input)
        {
            T value = default;
            input.BaseStream.ReadExactly(MemoryMarshal.AsBytes(new Span<T>(ref value)));
            return value;
        }
    }
}
