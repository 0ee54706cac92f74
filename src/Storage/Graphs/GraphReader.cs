using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Field.Realtime.Numerics.Paging;

namespace Field.Storage.Graphs;

/// <summary>
/// Reads what <see cref="GraphWriter"/> wrote. It makes only our own classes and the framework's collections, each where a field of its
/// type asks for one, and runs none of our constructors.
/// </summary>
internal sealed class GraphReader
{
    private readonly BinaryReader input;
    private readonly Func<IPage>? readPage;
    private readonly List<object> met = [];
    private readonly Queue<(object Entity, TypeShape Shape)> waiting = [];

    private GraphReader(BinaryReader input, ReadOnlySpan<object> known, Func<IPage>? readPage)
    {
        this.input = input;
        this.readPage = readPage;
        met.AddRange(known);
    }

    /// <param name="root">Its fields are replaced. After a failure it is of no use.</param>
    public static void Read(BinaryReader input, object root, params ReadOnlySpan<object> surroundings)
    {
        GraphReader reader = new(input, [root, .. surroundings], null);
        reader.ReadFields(root, TypeShape.Of(root.GetType()));
        reader.ReadWaiting();
    }

    /// <summary>Reads what <see cref="GraphWriter.WriteNew"/> wrote.</summary>
    public static T ReadNew<T>(BinaryReader input, ReadOnlySpan<object> surroundings = default, Func<IPage>? readPage = null)
        where T : class
    {
        GraphReader reader = new(input, surroundings, readPage);
        object value = reader.ReadReference(TypeShape.Of(typeof(T)))!;
        reader.ReadWaiting();
        return (T)value;
    }

    private void ReadWaiting()
    {
        while (waiting.TryDequeue(out var next))
            ReadFields(next.Entity, next.Shape);
    }

    private object? Read(TypeShape shape) => shape switch
    {
        { IsStruct: false } => ReadReference(shape),
        { Form: Form.Optional } => input.ReadBoolean() ? Read(shape.Item) : null,
        { Form: Form.Plain } => ReadPlain(shape),
        _ => ReadFields(shape.Blank(), shape),
    };

    private object ReadPlain(TypeShape shape)
    {
        object value = shape.Blank();
        input.BaseStream.ReadExactly(shape.BytesOf(value));
        return value;
    }

    private object ReadFields(object value, TypeShape shape)
    {
        foreach ((FieldInfo field, TypeShape its) in shape.Fields)
            field.SetValue(value, Read(its));
        return value;
    }

    private object? ReadReference(TypeShape shape)
    {
        switch (input.Read7BitEncodedInt())
        {
            case GraphWriter.Null:
                return null;
            case GraphWriter.Constant:
                return shape.Constants[input.ReadInt32()];
            case GraphWriter.Page:
                met.Add(readPage?.Invoke() ?? throw new InvalidDataException("The pages are missing."));
                return met[^1];
            case >= GraphWriter.Earlier and var number:
                return met[number - GraphWriter.Earlier];
            case GraphWriter.OfOtherType:
                Type type = Named((string)ReadReference(TypeShape.Of(typeof(string)))!);
                shape = type.IsAssignableTo(shape.Type)
                    ? TypeShape.Of(type)
                    : throw new InvalidDataException($"A {type} is no {shape.Type}.");
                break;
        }
        object value = shape.Form switch
        {
            Form.Text => input.ReadString(),
            Form.Array => ReadArray(shape),
            Form.Collection => ReadCollection(shape.Collection),
            Form.Value => ReadFields(shape.Blank(), shape),
            Form.Entity => shape.Blank(),
            _ => throw new InvalidDataException($"A {shape.Type} is never saved."),
        };
        if (shape.Form == Form.Entity)
            waiting.Enqueue((value, shape));
        met.Add(value);
        return value;
    }

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "This very program wrote an instance of it.")]
    [UnconditionalSuppressMessage("Trimming", "IL2057", Justification = "This very program wrote an instance of it.")]
    public static Type Named(string name) => Type.GetType(name, Loaded, null, throwOnError: true)!;

    private static Assembly? Loaded(AssemblyName name) =>
        Array.Find(AppDomain.CurrentDomain.GetAssemblies(), assembly => assembly.GetName().Name == name.Name);

    private object ReadCollection(CollectionShape shape)
    {
        object collection = shape.Empty();
        if (shape.Array is { } array)
            return shape.With(collection, null, ReadArray(array));
        for (int left = input.Read7BitEncodedInt(); left > 0; left--)
        {
            object? key = shape.Key is null ? null : Read(shape.Key);
            collection = shape.With(collection, key, Read(shape.Item));
        }
        return collection;
    }

    private Array ReadArray(TypeShape shape)
    {
        TypeShape item = shape.Item;
        var items = Array.CreateInstanceFromArrayType(shape.Type, input.Read7BitEncodedInt());
        if (item.Form == Form.Plain)
        {
            input.BaseStream.ReadExactly(item.BytesWithin(items));
            return items;
        }
        for (int i = 0; i < items.Length; i++)
            items.SetValue(Read(item), i);
        return items;
    }
}
