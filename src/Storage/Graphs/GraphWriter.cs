using System.Collections;
using System.Reflection;
using Field.Acquisition;
using Field.Realtime.Numerics.Paging;

namespace Field.Storage.Graphs;

/// <summary>
/// Writes an object with all that it refers to, private fields included, for the same build of the program to read back. Nothing has to
/// be told of a new field, so none can be forgotten. What cannot be written is refused, and never left out.
/// </summary>
internal sealed class GraphWriter
{
    /// <summary>What a reference begins with. From <see cref="Earlier"/> up, it counts the objects that have been met.</summary>
    public const int Null = 0, OfDeclaredType = 1, OfOtherType = 2, Constant = 3, Page = 4, Earlier = 5;

    private readonly BinaryWriter output;
    private readonly Action<IPage>? writePage;
    private readonly Dictionary<object, int> met = new(ReferenceEqualityComparer.Instance);
    private readonly Queue<(object Entity, TypeShape Shape)> waiting = [];

    private GraphWriter(BinaryWriter output, ReadOnlySpan<object> known, Action<IPage>? writePage)
    {
        this.output = output;
        this.writePage = writePage;
        foreach (object each in known)
            met.Add(each, met.Count);
    }

    /// <summary>
    /// The layout is that of the classes themselves, so a file begins with this, and only the same build reads on. The core library
    /// tells the runtime's version, its architecture and whether it is the native one.
    /// </summary>
    public static string Build { get; } = string.Join(' ', typeof(object).Module.ModuleVersionId,
        typeof(Site).Module.ModuleVersionId, typeof(IPage).Module.ModuleVersionId, typeof(GraphWriter).Module.ModuleVersionId);

    /// <summary>Writes an object's fields, for the reader to put into one of its own.</summary>
    /// <param name="surroundings">These are only named, and the reader is given its own in the same order.</param>
    /// <exception cref="NotSupportedException">It holds a delegate, a collection with a comparer of its own, or the like.</exception>
    public static void Write(BinaryWriter output, object root, params ReadOnlySpan<object> surroundings)
    {
        GraphWriter writer = new(output, [root, .. surroundings], null);
        writer.WriteFields(root, TypeShape.Of(root.GetType()));
        writer.WriteWaiting();
    }

    /// <summary>The same for an object that the reader is to make.</summary>
    /// <param name="writePage">Names a page whose records are kept elsewhere.</param>
    public static void WriteNew<T>(
        BinaryWriter output, T value, ReadOnlySpan<object> surroundings = default, Action<IPage>? writePage = null) where T : class
    {
        GraphWriter writer = new(output, surroundings, writePage);
        writer.WriteReference(value, TypeShape.Of(typeof(T)));
        writer.WriteWaiting();
    }

    private void WriteWaiting()
    {
        while (waiting.TryDequeue(out var next))
            WriteFields(next.Entity, next.Shape);
    }

    private void Write(object? value, TypeShape shape)
    {
        if (!shape.IsStruct)
        {
            WriteReference(value, shape);
        }
        else if (shape.Form == Form.Plain)
        {
            output.Write(shape.BytesOf(value!));
        }
        else if (shape.Form == Form.Optional)
        {
            output.Write(value is not null);
            if (value is not null)
                Write(value, shape.Item);
        }
        else
        {
            WriteFields(value!, shape.Form == Form.Value ? shape : throw new NotSupportedException($"A {shape.Type} cannot be saved."));
        }
    }

    private void WriteFields(object value, TypeShape shape)
    {
        foreach ((FieldInfo field, TypeShape its) in shape.Fields)
            Write(field.GetValue(value), its);
    }

    private void WriteReference(object? value, TypeShape declared)
    {
        if (value is null || met.ContainsKey(value))
        {
            output.Write7BitEncodedInt(value is null ? Null : Earlier + met[value]);
            return;
        }
        if (value is IPage page && writePage is not null)
        {
            output.Write7BitEncodedInt(Page);
            writePage(page);
            met.Add(page, met.Count);
            return;
        }
        TypeShape shape = value.GetType() == declared.Type ? declared : TypeShape.Of(value.GetType());
        if (shape.IsStruct || shape.Form == Form.Foreign)
            throw new NotSupportedException($"A {shape.Type} cannot be saved as a {declared.Type}.");
        int constant = shape == declared ? Array.IndexOf(shape.Constants, value) : -1;
        output.Write7BitEncodedInt(constant >= 0 ? Constant : shape == declared ? OfDeclaredType : OfOtherType);
        if (constant >= 0)
        {
            output.Write(constant);
            return;
        }
        if (shape != declared)
            WriteReference(shape.Type.AssemblyQualifiedName, TypeShape.Of(typeof(string)));

        // An object is counted once it can be referred to, which for all but an entity is when it is whole.
        switch (shape.Form)
        {
            case Form.Text: output.Write((string)value); break;
            case Form.Array: WriteArray((Array)value, shape.Item); break;
            case Form.Collection: WriteCollection((IEnumerable)value, shape.Collection); break;
            case Form.Value: WriteFields(value, shape); break;
            default: waiting.Enqueue((value, shape)); break;
        }
        met.Add(value, met.Count);
    }

    private void WriteArray(Array items, TypeShape item)
    {
        output.Write7BitEncodedInt(items.Length);
        if (item.Form == Form.Plain)
        {
            output.Write(item.BytesWithin(items));
            return;
        }
        for (int i = 0; i < items.Length; i++)
            Write(items.GetValue(i), item);
    }

    private void WriteCollection(IEnumerable collection, CollectionShape shape)
    {
        if (!shape.HasUsualComparer(collection))
            throw new NotSupportedException($"A {collection.GetType()} cannot be saved with a comparer of its own.");
        if (shape.Array is not null)
        {
            WriteArray(shape.ToArray(collection), shape.Item);
            return;
        }
        output.Write7BitEncodedInt(CollectionShape.Count(collection));
        if (shape.Key is null)
        {
            foreach (object? item in collection)
                Write(item, shape.Item);
            return;
        }
        for (IDictionaryEnumerator pairs = ((IDictionary)collection).GetEnumerator(); pairs.MoveNext();)
        {
            Write(pairs.Key, shape.Key);
            Write(pairs.Value, shape.Item);
        }
    }
}
