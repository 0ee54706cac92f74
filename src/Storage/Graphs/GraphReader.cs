using System.Reflection;
using System.Runtime.CompilerServices;

namespace Field.Storage.Graphs;

/// <summary>
/// Reads what <see cref="GraphWriter"/> wrote. It makes only our own classes and the framework's collections, each where a field of its
/// type asks for one, and runs none of our constructors.
/// </summary>
internal sealed class GraphReader
{
    private readonly BinaryReader input;
    private readonly List<object> met = [];
    private readonly Queue<(object Entity, TypeShape Shape)> waiting = [];

    private GraphReader(BinaryReader input) => this.input = input;

    /// <param name="root">Its fields are replaced. After a failure it is of no use.</param>
    public static void Read(BinaryReader input, object root, params ReadOnlySpan<object> surroundings)
    {
        GraphReader reader = new(input);
        reader.met.AddRange([root, .. surroundings]);
        reader.waiting.Enqueue((root, TypeShape.Of(root.GetType())));
        while (reader.waiting.TryDequeue(out var next))
            reader.ReadFields(next.Entity, next.Shape);
    }

    private object? Read(TypeShape shape)
    {
        if (!shape.IsStruct)
            return ReadReference(shape);
        if (shape.Form == Form.Optional)
            return input.ReadBoolean() ? Read(shape.Item) : null;
        object value = RuntimeHelpers.GetUninitializedObject(shape.Type);
        if (shape.Form == Form.Plain)
            input.BaseStream.ReadExactly(shape.BytesOf(value));
        else
            ReadFields(value, shape);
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
            case >= GraphWriter.Earlier and var number:
                return met[number - GraphWriter.Earlier];
            case GraphWriter.OfOtherType:
                Type type = Type.GetType((string)ReadReference(TypeShape.Of(typeof(string)))!, Loaded, null, throwOnError: true)!;
                shape = type.IsAssignableTo(shape.Type)
                    ? TypeShape.Of(type)
                    : throw new InvalidDataException($"A {type} is no {shape.Type}.");
                break;
        }
        object value = shape.Form switch
        {
            Form.Text => input.ReadString(),
            Form.Array => ReadItems(shape.Item),
            Form.Collection => shape.Build(ReadItems(shape.Item)),
            Form.Value => ReadFields(RuntimeHelpers.GetUninitializedObject(shape.Type), shape),
            Form.Entity => RuntimeHelpers.GetUninitializedObject(shape.Type),
            _ => throw new InvalidDataException($"A {shape.Type} is never saved."),
        };
        if (shape.Form == Form.Entity)
            waiting.Enqueue((value, shape));
        met.Add(value);
        return value;
    }

    private static Assembly? Loaded(AssemblyName name) =>
        Array.Find(AppDomain.CurrentDomain.GetAssemblies(), assembly => assembly.GetName().Name == name.Name);

    private Array ReadItems(TypeShape item)
    {
        var items = Array.CreateInstance(item.Type, input.Read7BitEncodedInt());
        if (item.Form == Form.Plain)
        {
            input.BaseStream.ReadExactly(item.BytesOf(items));
            return items;
        }
        for (int i = 0; i < items.Length; i++)
            items.SetValue(Read(item), i);
        return items;
    }
}
