using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Realtime.Numerics;

namespace Field.Storage.Graphs;

/// <summary>How the values of a type are laid down.</summary>
internal enum Form
{
    /// <summary>It holds no references, and goes as its bytes.</summary>
    Plain,

    Text,

    /// <summary>A nullable struct: whether it is there, and then its value.</summary>
    Optional,

    Array,

    /// <summary>One of the framework's: its items, from which it is built again. Hash codes differ from run to run.</summary>
    Collection,

    /// <summary>A struct or a record, field by field. It may be a key, so it is whole before anything else is read.</summary>
    Value,

    /// <summary>Any other class of ours. These may refer to each other in long rings, so their fields wait their turn.</summary>
    Entity,

    /// <summary>A delegate, an interface, or a class of somebody else's.</summary>
    Foreign,
}

/// <summary>What <see cref="GraphWriter"/> and <see cref="GraphReader"/> know of a type.</summary>
internal sealed class TypeShape
{
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly ConcurrentDictionary<Type, TypeShape> Known = [];

    private readonly Type? itemType;
    private (FieldInfo, TypeShape)[]? fields;
    private object[]? constants;
    private TypeShape? item;
    private MethodInfo? toArray;
    private Func<Array, object>? build;

    private TypeShape(Type type)
    {
        (Type, IsStruct) = (type, type.IsValueType);
        bool isOurs = type.Assembly.GetName().Name!.StartsWith("Field.", StringComparison.Ordinal);
        if (Nullable.GetUnderlyingType(type) is { } inner)
            (Form, itemType) = (Form.Optional, inner);
        else if (IsPlain(type))
            (Form, Size) = (Form.Plain, RuntimeHelpers.SizeOf(type.TypeHandle));
        else if (type == typeof(string))
            Form = Form.Text;
        else if (type.IsSZArray)
            (Form, itemType) = (Form.Array, type.GetElementType());
        else if (IsStruct)
            Form = Form.Value;
        else if (type.IsAbstract || type.IsSubclassOf(typeof(Delegate)))
            Form = Form.Foreign;
        else if (isOurs)
            Form = type.GetMethod(nameof(GetHashCode), [])!.DeclaringType == typeof(object) ? Form.Entity : Form.Value;
        else if (type.IsAssignableTo(typeof(IEnumerable))
            && type.Namespace is "System.Collections.Generic" or "System.Collections.Immutable"
            && type is { IsNested: false, IsGenericType: true } && type.GetGenericTypeDefinition() != typeof(Stack<>))
            (Form, itemType) = (Form.Collection, type.GetInterface("IEnumerable`1")!.GenericTypeArguments[0]);
        else
            Form = Form.Foreign;
    }

    public Type Type { get; }

    public Form Form { get; }

    public bool IsStruct { get; }

    /// <summary>In bytes, of a plain value.</summary>
    public int Size { get; }

    /// <summary>Of an array, a collection or an optional value.</summary>
    public TypeShape Item => item ??= Of(itemType!);

    public (FieldInfo Field, TypeShape Shape)[] Fields => fields ??=
        [.. FieldsOf(Type).Where(each => !each.IsDefined(typeof(TransientAttribute))).Select(each => (each, Of(each.FieldType)))];

    /// <summary>An entity's instances of itself, such as the empty plan, which the code may know by their identity.</summary>
    public object[] Constants => constants ??= Form != Form.Entity ? []
        : [.. Type.GetFields(Declared | BindingFlags.Static).Where(each => each.FieldType == Type).Select(each => each.GetValue(null)!)];

    public static TypeShape Of(Type type) => Known.GetOrAdd(type, static unknown => new TypeShape(unknown));

    /// <summary>Of an array of plain values.</summary>
    public Span<byte> BytesOf(Array array) =>
        MemoryMarshal.CreateSpan(ref MemoryMarshal.GetArrayDataReference(array), checked(array.Length * Size));

    /// <summary>Of a boxed plain value, which lies where any object has its first field.</summary>
    public Span<byte> BytesOf(object boxed) => MemoryMarshal.CreateSpan(ref Unsafe.As<StrongBox<byte>>(boxed).Value, Size);

    public Array ItemsOf(IEnumerable collection) =>
        (Array)(toArray ??= typeof(Enumerable).GetMethod(nameof(Enumerable.ToArray))!.MakeGenericMethod(Item.Type))
            .Invoke(null, [collection])!;

    /// <summary>A collection with the default comparer.</summary>
    public object Build(Array items) => (build ??= Builder(items.GetType()))(items);

    private static IEnumerable<FieldInfo> FieldsOf(Type? type) => type is null ? []
        : FieldsOf(type.BaseType).Concat(type.GetFields(Declared | BindingFlags.Instance).OrderBy(each => each.MetadataToken));

    private static bool IsPlain(Type type) =>
        type.IsPrimitive
        || (type.IsValueType && Array.TrueForAll(type.GetFields(Declared | BindingFlags.Instance), each => IsPlain(each.FieldType)));

    private Func<Array, object> Builder(Type array)
    {
        if (Type.GetField("Empty")?.GetValue(null) is { } empty)
        {
            MethodInfo add = Type.GetMethod("AddRange", [array]) ?? Type.GetMethod("Union", [array])!;
            return items => add.Invoke(empty, [items])!;
        }
        if (Type.GetConstructor([array]) is { } fromItems)
            return items => fromItems.Invoke([items]);
        return pairs =>
        {
            var dictionary = (IDictionary)Activator.CreateInstance(Type)!;
            foreach (object pair in pairs)
                dictionary.Add(Item.Fields[0].Field.GetValue(pair)!, Item.Fields[1].Field.GetValue(pair));
            return dictionary;
        };
    }
}
